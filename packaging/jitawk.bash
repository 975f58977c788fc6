# shellcheck shell=bash
# Completion for jitawk. The options and their values come from the executable itself.
_jitawk() {
    local word=${COMP_WORDS[COMP_CWORD]} option='' choices
    if [[ $word == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 1]} word=''
    elif ((COMP_CWORD > 2)) && [[ ${COMP_WORDS[COMP_CWORD - 1]} == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    case $option in
    --engine | --emit | --escapes | --sub-rules | --regex | --disable | --lint | --stats | --ocsv | --jsonl | --merge)
        choices=$("$1" "$option=?" 2>&1 | sed -n 's/.*the valid ones are: //p' | tr -d ,)
        ;;
    '') [[ $word == -* ]] && choices=$("$1" --help | sed -n 's/^ \+\(-., \)\?\(--[a-z-]*\).*/\2/p') ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "${choices:-}" -- "$word")
}
complete -o default -F _jitawk jitawk
