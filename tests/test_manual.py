"""The man pages and docs/ keep up with the programs."""

import re
import subprocess
from urllib.parse import unquote

import pytest

from bed import BUILD, CTL, DAEMON, SIM, SOURCE
from bed.sip import SIPD

PROGRAMS = {"autocalld.8": DAEMON, "autocall-sipd.8": SIPD, "autocallctl.1": CTL,
            "autocall-sim.1": SIM}
PAGES = [*PROGRAMS, "autocalld.conf.5"]
MARKDOWN = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]
OPTION = r"(?<![\w-])--?[a-z][a-z0-9-]*"


def run(*argv):
    return subprocess.run(argv, check=True, capture_output=True, text=True)


def render(page, width=2000):
    return run("groff", "-man", "-ww", "-k", "-Tutf8", "-P-cbou", f"-rLL={width}n",
               BUILD / "man" / page)


def section(text, heading, indent=0):
    """What stands under the heading that starts with these words."""
    found = re.search(rf"^ {{{indent}}}{re.escape(heading)}(?: .*)?\n(?:(?: {{4}}.*)?\n|"
                      rf" {{{indent + 1},}}.*\n)*", text, re.MULTILINE)
    assert found, f"there is no section {heading}"
    return found[0]


def read_help(*command):
    """The commands and the options that --help lists, those of its commands included."""
    text = run(*command, "--help").stdout
    listed = re.search(r"^Commands:\n((?:  .*\n)+)", text, re.MULTILINE)
    commands = re.findall(r"^  (\S+)", listed[1], re.MULTILINE) if listed else []
    options = set(re.findall(OPTION, " ".join(re.findall(r"^  ((?:-., )?--\S+)", text, re.M))))
    return {name: read_help(*command, name) for name in commands}, options


def all_options(commands, options):
    return options.union(*(all_options(*entry) for entry in commands.values()))


@pytest.mark.parametrize("page", PAGES)
def test_groff_gives_no_warning(page):
    result = render(page, width=78)
    assert result.stderr == ""
    assert "EXAMPLES" in result.stdout and not re.search(r"`|\]\(|@table", result.stdout)


@pytest.mark.parametrize("page", PROGRAMS)
def test_a_page_has_every_command_and_option(page):
    text = render(page).stdout
    commands, options = read_help(PROGRAMS[page])
    assert "--version" in options and "EXIT STATUS" in text
    assert set(re.findall(OPTION, section(text, "OPTIONS"))) == options
    if commands:
        text = section(text, "COMMANDS")
        assert set(re.findall(r"^   (\S+)", text, re.MULTILINE)) == set(commands)
    for name, (subcommands, own) in commands.items():
        about = section(text, name, indent=3)
        assert all_options(subcommands, own) - options <= set(re.findall(OPTION, about)), name
        assert set(subcommands) <= set(re.findall(r"[a-z-]+", about)), name


def test_the_configuration_page_has_every_key():
    keys = re.findall(r'\{"([a-z-]+)", "([a-z0-9-]+)",',
                      (SOURCE / "daemon/config/keys.c").read_text())
    text = section(render("autocalld.conf.5").stdout, "KEYS")
    shown = [(name, key) for name in re.findall(r"^   \[(.+)\]$", text, re.MULTILINE)
             for key in re.findall(r"(\S+) \(default: ", section(text, f"[{name}]", indent=3))]
    assert ("policy", "repeats") in keys and sorted(shown) == sorted(keys)


def test_the_settings_in_examples_are_valid(tmp_path):
    examples = [block for page in SOURCE.glob("man/*.scd")
                for block in re.findall(r"^```\n(\[.*?)^```", page.read_text(), re.M | re.S)]
    assert examples
    for example in examples:
        (tmp_path / "conf").write_text(example)
        run(DAEMON, "--check-config", "--config", tmp_path / "conf")


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    found = []
    for heading in re.findall(r"^#+ (.+)", prose(page), re.MULTILINE):
        slug = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        found.append(slug)
    return {*found, *(f"{slug}-{n}" for slug in found for n in range(1, found.count(slug)))}


def links(page):
    """Each relative link, as a path and an anchor."""
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", link):
            path, _, anchor = unquote(link).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def test_every_link_resolves_and_the_readme_lists_every_page():
    assert [f"{page.name}: {target.name}#{anchor}" for page in MARKDOWN
            for target, anchor in links(page)
            if not target.exists() or (anchor and anchor not in anchors(target))] == []
    assert set(MARKDOWN[1:]) - {target for target, _ in links(MARKDOWN[0])} == set()


def test_the_dbus_reference_is_current():
    made = run(SOURCE / "tools/dbus-reference.py").stdout
    assert made == (SOURCE / "docs/dbus.md").read_text(), \
        "run tools/dbus-reference.py >docs/dbus.md"


def test_troubleshooting_quotes_the_messages_of_the_code():
    code = "".join(path.read_text() for folder in ("cli", "daemon", "db")
                   for path in (SOURCE / folder).rglob("*.c"))
    literals = re.sub(r'"\s+"', "", code)
    cells = re.findall(r"^\| (`.*?) \|", (SOURCE / "docs/troubleshooting.md").read_text(), re.M)
    pieces = [piece.strip() for cell in cells for message in re.findall(r"`(.+?)`", cell)
              for piece in message.split("…")]
    assert pieces and [piece for piece in pieces if piece not in literals] == []
