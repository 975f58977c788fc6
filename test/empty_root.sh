# shellcheck shell=bash
# For program tests: makes the empty folder `root`. in_root runs a command with that as its root.
mkdir root
in_root() {
    local as_root=()
    ((EUID == 0)) || as_root=(unshare --map-root-user)
    PATH=$PATH:/usr/sbin "${as_root[@]}" chroot root "$@"
}
