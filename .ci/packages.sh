# shellcheck shell=bash disable=SC2034
# What the system must provide, for ./run and .ci/platform.

build_packages=(g++ cmake pkg-config gnuradio gnuradio-dev pybind11-dev libhwy-dev
    libgmp-dev libisal-dev python3-dev python3-venv python3-matplotlib python3-scipy
    gir1.2-gtk-3.0)
test_packages=(libsoapysdr-dev uhd-soapysdr iproute2 iputils-ping mount groff-base ffmpeg
    python3-pandas python3-sklearn iperf3 direwolf pulseaudio pulseaudio-utils
    libasound2-plugins)

has() { command -v "$1" >/dev/null; }
has_apt() { has apt-get && has dpkg-query; }

quietly() { # runs a command, and shows what it printed only if it fails
    local log
    log=$("$@" 2>&1) || {
        printf '%s\n' "$log" "This step failed: $*" >&2
        return 1
    }
}

install_packages() { # those of its arguments that are missing
    local package missing=() as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed" ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing Debian packages (this may take minutes): ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    quietly "${as_root[@]}" apt-get update -q
    quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qy --no-install-recommends "${missing[@]}"
}

# GNU Radio imports only in the Python it was built for, which may not be first on PATH.
gnuradio_python() {
    local python
    for python in /usr/bin/python3 python3; do
        if "$python" -c 'import gnuradio.gr' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    return 1
}

require_tools() { # require_tools TASK: names all that it lacks, and exits if there is any
    local missing=()
    need() { "${@:2}" >/dev/null 2>&1 || missing+=("$1"); }
    need "a C++17 compiler" has "${CXX:-c++}"
    need "CMake 3.19 or later" has cmake
    has ninja || need "Ninja or Make" has make
    need "pkg-config" has pkg-config
    need "GNU Radio 3.10.5 or later, with its headers" \
        pkg-config --exists 'gnuradio-runtime >= 3.10.5'
    need "GNU Radio's Python modules" gnuradio_python
    need "the pybind11 that GNU Radio was built with" pkg-config --exists pybind11
    need "Highway 1.0.3 or later, with its headers" pkg-config --exists 'libhwy >= 1.0.3'
    need "GMP, with its C++ headers" pkg-config --exists gmpxx
    need "ISA-L, with its headers" pkg-config --exists libisal
    case $1 in
        test | sanitize | races)
            need "git" has git
            need "SoapySDR, with its headers" pkg-config --exists SoapySDR
            need "iproute2" has ip
            need "ping" has ping
            need "groff" has groff
            need "ffmpeg" has ffmpeg
            need "iperf3" has iperf3
            need "Direwolf" has kissutil
            need "PulseAudio, with its plugin for ALSA" has pulseaudio
            need "pandas and scikit-learn" "$(gnuradio_python)" -c 'import pandas, sklearn'
            ;;
        lint) need "clang-format" has clang-format ;;
    esac
    ((${#missing[@]})) || return 0
    echo "This system has no apt. Install these with its package manager, and run again:" >&2
    printf '  %s\n' "${missing[@]}" >&2
    exit 1
}
