# shellcheck shell=bash disable=SC2034
# Shared by the scripts in tools/: the Debian 12 packages, building, and running the test bed.

# To build the programs and run them on a private bus.
BUILD_PACKAGES=(
    gcc libc6-dev meson ninja-build pkgconf scdoc
    libglib2.0-dev libjson-glib-dev libsqlite3-dev libexpat1-dev libsystemd-dev
    libsofia-sip-ua-dev libsofia-sip-ua-glib-dev
    libqmi-glib-dev libmbim-glib-dev libmm-glib-dev
    dbus-daemon
)
TEST_PACKAGES=(
    python3 python3-gi gir1.2-glib-2.0 python3-pytest python3-pytest-xdist
    dbus-system-bus-common polkitd libqmi-utils libqmi-proxy modemmanager ppp
    libuniconf4.6 libwvstreams4.6-base libwvstreams4.6-extras
    libfaketime iproute2 systemd mount util-linux
    sip-tester baresip-core sox groff-base dbus-bin
    python3-prometheus-client gnumeric socat
)
LINT_PACKAGES=(git clang-format clang-tidy shellcheck python3-flake8 python3-mypy)
FUZZ_PACKAGES=(clang libclang-rt-14-dev procps)

# Debian's, which has the modules above. Another may come first on PATH.
PYTHON=/usr/bin/python3
PYTEST=("$PYTHON" -B -u -m pytest -q -p no:cacheprovider)
# These tests mostly wait, so more workers than cores pays. loadgroup deals them out singly.
SIDE_BY_SIDE=(-n 8 --dist loadgroup)

# require_count NAME VALUE LEAST
require_count() {
    if [[ ! $2 =~ ^(0|[1-9][0-9]*)$ ]] || (($2 < $3)); then
        die "$1 must be a whole number, $3 or more; see --help"
    fi
}

die() {
    printf '%s: %s\n' "$0" "$*" >&2
    exit 1
}

# as_root PURPOSE COMMAND...
as_root() {
    local purpose=$1
    shift
    if ((EUID == 0)); then
        "$@"
    elif ! command -v sudo >/dev/null; then
        die "root is needed $purpose, and there is no sudo. As root, run: $*"
    elif sudo -n true 2>/dev/null || [[ -t 0 ]]; then
        printf 'Using sudo %s.\n' "$purpose" >&2
        sudo "$@"
    else
        die "root is needed $purpose, and sudo has no terminal to ask on. As root, run: $*"
    fi
}

install_missing() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        printf 'This is not Debian. Assuming the equivalents of: %s\n' "$*" >&2
        return
    fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    printf 'Installing %s\n' "${missing[*]}"
    # One dead source fails the update, though the others may hold all that is needed.
    as_root "to install packages" sh -c "apt-get -q update; DEBIAN_FRONTEND=noninteractive \
apt-get -qy --no-install-recommends -o DPkg::Lock::Timeout=120 \
-o Dpkg::Options::=--force-confold install ${missing[*]} </dev/null"
}

# unpack PACKAGE: into build-PACKAGE, for one whose installer does harm. That of wvdial probes
# every serial port for a modem, and that of kamailio starts a server on every interface.
unpack() {
    local package=$1 directory=$PWD/build-$1
    if command -v "$package" >/dev/null || [[ -d $directory/usr ]]; then
        return
    fi
    echo "Unpacking $package into $directory"
    mkdir -p "$directory"
    (cd "$directory" && rm -f ./*.deb && apt-get -qq download "$package" && dpkg -x ./*.deb .) ||
        die "cannot fetch $package; run apt-get update, or put $package on PATH"
}

# build DIRECTORY MESON-OPTION...: silent unless it fails.
build() {
    local directory=$1 again=() output
    shift
    [[ -e $directory/build.ninja ]] && again=(--reconfigure)
    if ! output=$(meson setup "${again[@]}" "$directory" -Dauto_features=enabled "$@" 2>&1 &&
        ninja -C "$directory" 2>&1); then
        printf '%s\n' "$output" >&2
        die "the build in $directory failed"
    fi
}

build_plain() {
    build build-plain -Dwerror=true -Dbuildtype=debugoptimized
}

build_sanitize() {
    build build-sanitize -Dwerror=true -Dbuildtype=debug -Db_sanitize=address,undefined \
        -Dc_args=-fno-sanitize-recover=all
}

# use_build plain|sanitize: makes that build, unless AUTOCALLD_BUILD_DIR names another.
use_build() {
    if [[ -z ${AUTOCALLD_BUILD_DIR-} ]]; then
        install_missing "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
        "build_$1"
        AUTOCALLD_BUILD_DIR=$PWD/build-$1
    fi
}

# on_bed [NAME=VALUE...] COMMAND...
on_bed() {
    as_root "for the test bed's namespaces and users" \
        env "AUTOCALLD_BUILD_DIR=$AUTOCALLD_BUILD_DIR" "$@"
}
