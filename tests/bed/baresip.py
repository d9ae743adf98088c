"""The real baresip, with autocall-sipd as its outbound proxy and a file for its voice."""

from .sip import HOST, free_port

MODULES = "/usr/lib/baresip/modules"


class Baresip:
    """Needs private_network, since it opens its media ports on every address."""

    def __init__(self, bed, user, proxy=None, port=None):
        port = port or free_port()
        home = bed.dir / f"baresip-{port}"
        home.mkdir()
        # It hangs up at the end of the file.
        voice = home / "voice.wav"
        bed.run("sox", "-n", "-r", 8000, "-b", 16, voice, "synth", 60, "sine", 440, "vol", 0.5)
        (home / "config").write_text("\n".join([
            f"sip_listen {HOST}:{port}", f"net_interface {HOST}", f"dns_server {HOST}:{port + 2}",
            f"audio_source aufile,{voice}", "audio_player none,none",
            "audio_alert none,none", f"audio_path {home}", f"module_path {MODULES}",
            *(f"module {name}.so" for name in ("stdio", "g711", "aufile")),
            "module_tmp account.so", "module_app menu.so", ""]))
        outbound = f';outbound="sip:{proxy.address}"' if proxy else ""
        (home / "accounts").write_text(f"<sip:{user}@{HOST}>;regint=0;answermode=auto{outbound}\n")
        self.process = bed.spawn("baresip", ["stdbuf", "-oL", "baresip", "-4", "-f", home])
        self.wait_for("baresip is ready")

    def wait_for(self, text, times=1):
        self.process.wait_until(lambda: self.process.log.count(text) >= times, repr(text))

    def command(self, line):
        self.process.write_line(f"/{line}")
