# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Completion for flashvol(8). Options come from the command's own help.

_flashvol_offer() {
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$cur")
}

_flashvol_volumes() {
	local path

	for path in /dev/mtd[0-9]* /dev/pnftl[a-z]*; do
		[[ -e $path && $path != /dev/mtd*ro && $path == "$cur"* ]] && COMPREPLY+=("$path")
	done
}

_flashvol() {
	local cur=$2 prev=$3 command=${COMP_WORDS[1]}

	COMPREPLY=()
	if ((COMP_CWORD == 1)); then
		_flashvol_offer -W 'info read write modify erase flush crc layout --help --version'
		return
	fi
	# Bash makes three words of --format=dts.
	[[ $cur != = ]] || cur=
	[[ $prev != = ]] || prev=${COMP_WORDS[COMP_CWORD - 2]}

	case $command:$prev in
	*:--pairing) _flashvol_offer -W 'dist3 dist6 none' ;;
	layout:--format | layout:-f) _flashvol_offer -W 'table mtdparts dts' ;;
	layout:--mtd | layout:-m) _flashvol_volumes ;;
	read:--output | read:-o) ;;
	*)
		if [[ $cur == -* ]]; then
			_flashvol_offer -W "$("$1" "$command" --help 2>/dev/null |
				sed -n 's/^  .\{4\}\(--[a-z-]*\).*/\1/p')"
		elif [[ $command != layout && ($prev == "$command" || $prev == -*) ]]; then
			_flashvol_volumes
		fi
		;;
	esac
	return 0
}

complete -o default -F _flashvol flashvol
