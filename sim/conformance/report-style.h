/* The look of the HTML report. No verdict rests on colour alone. */
#pragma once

#define ACD_SIM_REPORT_STYLE                                                                       \
    "body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:1040px;"      \
    "margin:0 auto;padding:24px;overflow-wrap:anywhere;print-color-adjust:exact}\n"                \
    "h1{font-size:28px;margin:0}h2{font-size:20px;margin:32px 0 "                                  \
    "10px}h3{font-size:16px;margin:0}\n"                                                           \
    "h2,h3{break-after:avoid}p{margin:6px 0}\n"                                                    \
    ".sub,dt,summary,figcaption,thead th{color:#566070}\n"                                         \
    ".passed{--ink:#14632e;--tint:#e2f4e7}.failed{--ink:#b3161b;--tint:#fde7e7}"                   \
    ".not-run{--ink:#735400;--tint:#fcf1cf}\n"                                                     \
    ".banner{background:var(--tint);border-left:6px solid var(--ink);padding:10px 16px;"           \
    "margin:16px 0}.banner b{color:var(--ink);font-size:20px}\n"                                   \
    ".chip{display:inline-block;color:var(--ink);background:var(--tint);border-radius:4px;"        \
    "padding:1px 7px;margin:1px 3px 1px 0;font-size:13px;font-weight:600;white-space:nowrap;"      \
    "text-decoration:none}a.chip:hover{text-decoration:underline}\n"                               \
    "dl{display:grid;grid-template-columns:max-content 1fr;gap:2px "                               \
    "20px}dd{margin:0;grid-column:2}\n"                                                            \
    "table{border-collapse:collapse;width:100%;font-size:14px;margin:8px 0 16px;"                  \
    "overflow-wrap:normal}\n"                                                                      \
    "th,td{text-align:left;vertical-align:top;padding:4px 8px;border-bottom:1px solid #e0e4ea}"    \
    "th .sub{font-weight:400}tr{break-inside:avoid}\n"                                             \
    "td.time{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}"               \
    "th.time{text-align:right}tr.failed{background:var(--tint);color:var(--ink)}\n"                \
    "pre{font-size:13px;background:#f5f6f8;padding:14px;white-space:pre-wrap}\n"                   \
    "section{border:1px solid #d5dae2;border-left:4px solid var(--ink);border-radius:4px;"         \
    "padding:12px 16px;margin:12px 0;break-inside:avoid}section .chip{float:right}"                \
    "section.failed>p{color:var(--ink);font-weight:600}h3 .sub{font-weight:400}\n"                 \
    "summary,figcaption{font-size:13px}figure,.wide{margin:4px 0;overflow-x:auto}\n"               \
    "svg{font-size:11px;text-anchor:middle;fill:#1c2430}figure svg{display:block;width:100%}\n"    \
    ".key span{white-space:nowrap;margin-right:16px;font-size:13px}.key "                          \
    "svg{vertical-align:middle}\n"                                                                 \
    ".name{font-size:12px;text-anchor:start}.measure{fill:none;stroke:#8a94a3}.faint{fill:#"       \
    "667080}"                                                                                      \
    ".lane{fill:#aab2be}.grid{fill:#e6e9ee}.setup{fill:#1c2430}\n"                                 \
    ".wait{fill:#fbdf9d}.least{fill:#664500}.short{fill:#f3a5a5}.breach,.bad{fill:#c4161c}"        \
    ".bad{font-weight:700}\n"                                                                      \
    ".silence{fill:#dde9fa}.quiet{fill:#1d4f9c}"                                                   \
    ".reset{stroke:#1d4f9c;stroke-width:1.5;stroke-dasharray:4 3}\n"                               \
    ".release{fill:#fff;stroke:#1c2430;stroke-width:1.3}"                                          \
    ".answer{fill:#1a8a3f;stroke:#1a8a3f;stroke-width:2}\n"                                        \
    "@media print{body{padding:0;max-width:none;font-size:12px}table{font-size:11px}"              \
    "figure svg{min-width:0!important}details:not([open]){display:none}}\n"
