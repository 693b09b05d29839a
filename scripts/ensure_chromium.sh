#!/bin/sh
# Makes sure that the browser tests have a Chromium. The argument is the environment's bin folder.
set -eu

[ -z "${EMSP_CHROMIUM:-}" ] || exit 0
for name in chromium chromium-browser google-chrome; do
    if command -v "$name" >/dev/null; then exit 0; fi
done

if [ "$(id -u)" = 0 ] && [ "$(. /etc/os-release 2>/dev/null && echo "$ID")" = debian ]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium >/dev/null
elif [ "$(id -u)" = 0 ]; then
    "$1/playwright" install --with-deps chromium
else
    "$1/playwright" install chromium
fi
