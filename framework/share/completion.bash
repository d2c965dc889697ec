# Bash completion for galerkit.
_galerkit() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=${COMP_WORDS[1]} choices
  local solving="--set --output --resume --overwrite --quiet --plugin-path"
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    choices="run check study sample list describe new --help --version"
  elif [[ $before == --output || $before == --plugin-path || $before == sample ]]; then
    mapfile -t COMPREPLY < <(compgen -d -- "$word")
    return
  elif [[ $before == --format ]]; then
    choices="prm markdown json"
  elif [[ $before == --kind ]]; then
    choices="weak_form energy deal_ii"
  elif [[ $word == -* ]]; then
    case $command in
    run) choices=$solving ;;
    study) choices="$solving --vary --continue" ;;
    sample) choices="--line --grid --points --time" ;;
    check) choices="--set --plugin-path" ;;
    describe) choices="--format --plugin-path" ;;
    new) choices="--kind" ;;
    list) choices="--plugin-path" ;;
    esac
  elif [[ $command == describe ]]; then
    choices=$("$1" list 2>/dev/null | cut -d ' ' -f 1)
  elif [[ $command =~ ^(run|check|study)$ && $before != --set && $before != --vary ]]; then
    mapfile -t COMPREPLY < <(compgen -o plusdirs -f -X '!*.prm' -- "$word")
    return
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o filenames -F _galerkit galerkit
