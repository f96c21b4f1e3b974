# Bash completion for the mrnprk tools. Flags come from --help, and names from the catalogue.
_mrnprk() {
    local word=$2 previous=$3 words
    case $previous in
    --format) words='c c-stepper c-plan fortran python julia matlab arkode latex json tab' ;;
    --type) words='double float long-double float128' ;;
    --problem) words=$("$1" --problem '?' euler 2>&1 | sed 's/.*problems are//; s/,//g') ;;
    --gamma) words='minus plus' ;;
    --minimise) words='error' ;;
    --maximise) words='joint ssp step' ;;
    -o | --output | --plot | --solution | --eigenvalues | --with) return ;;
    *)
        if [[ $word == -* ]]; then
            words=$("$1" --help | sed -n 's/^  \(-o, \)\{0,1\}\(--[a-z0-9-]*\).*/\2/p')
        else
            words=$("${1%-*}-check" --list | sed -n 's/ .*order .*//p')
            mapfile -t COMPREPLY < <(compgen -f -- "$word")
            compopt -o filenames 2>/dev/null || :
        fi
        ;;
    esac
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _mrnprk mrnprk-{check,design,emit,run,stabplot,trees,wrap}
