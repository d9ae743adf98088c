# shellcheck shell=bash
# A Debian 12 root with nothing installed, for the scripts that test in one. They need root.

NSPAWN_OPTIONS=(--quiet --register=no --keep-unit --link-journal=no --console=pipe)

# make_fresh_root DIRECTORY [ARCHITECTURE]: from this machine's own mirror. The first call for
# each architecture leaves a tarball in build-roots/.
make_fresh_root() {
    local root=$1 architecture=${2:-$(dpkg --print-architecture)} mirror
    local tarball=$PWD/build-roots/bookworm-$architecture.tar

    install_missing debootstrap systemd-container
    mkdir -p "$root" build-roots
    if [[ -e $tarball ]]; then
        tar -C "$root" -xf "$tarball"
        return
    fi
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | sed -n 1p)
    echo "Bootstrapping Debian 12 for $architecture..."
    debootstrap --variant=minbase "--arch=$architecture" bookworm "$root" ${mirror:+"$mirror"} \
        >build-roots/debootstrap.log || die "debootstrap failed; see build-roots/debootstrap.log"
    # How apt reaches that mirror from here.
    apt-config dump Acquire | grep -iE 'proxy|check-' >"$root/etc/apt/apt.conf.d/90host" || true
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
    tar -C "$root" -cf "$tarball.new" . && mv "$tarball.new" "$tarball"
}

# in_root DIRECTORY [NSPAWN-OPTION...] COMMAND...
in_root() {
    local root=$1
    shift
    systemd-nspawn "${NSPAWN_OPTIONS[@]}" "--directory=$root" --resolv-conf=copy-host --as-pid2 "$@"
}
