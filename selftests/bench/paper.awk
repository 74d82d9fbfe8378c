# SPDX-License-Identifier: GPL-2.0
#
# For paper.sh: reads the reduced nets, then a trace of writes, and prints the mean
# of each bound. For paper.gp it leaves "KIND WRITE US" in paper-SCHEME.points, with
# points that would fall on one another left out.
#
# A net with fixed costs is charged for each of its transitions of which the
# request's sequence has a member.

function fixed(size, sequence,    steps, n, i, charged, us) {
	if (!((size, sequence) in known)) {
		n = split(sequence, steps, ",")
		for (i = 1; i <= n; i++) {
			if (!((size, steps[i]) in fusion) || fusion[size, steps[i]] in charged)
				continue
			charged[fusion[size, steps[i]]]
			us += cost[size, fusion[size, steps[i]]]
		}
		known[size, sequence] = us
	}
	return known[size, sequence]
}

function add(kind, us,    spot) {
	sum[load, kind] += us
	sum["both", kind] += us
	over[kind] += us < actual
	spot = kind SUBSEP int(writes / 2500) SUBSEP int(5 * log(us))
	if (!(spot in plotted))
		print kind, writes, us > points
	plotted[spot]
}

function mean(load, kind) {
	return sum[load, kind] / count[load]
}

function row(title, kind,    i) {
	printf "%-30s", title
	for (i = 1; i <= 3; i++)
		printf " %8.0f %6.2f", mean(loads[i], kind),
			mean(loads[i], kind) / mean(loads[i], "actual")
	printf " %9d\n", over[kind]
	print kind, mean("both", kind) > means
}

BEGIN {
	points = out "/paper-" scheme ".points"
	means = out "/paper-" scheme ".means"
	split("cached direct both", loads)
}

NR == FNR {
	split($0, field, ",")
	cost[field[1], field[2]] = 25 * field[3] + 700 * field[4] + 2000 * field[5]
	for (n = split(field[6], members, " "); n; n--)
		fusion[field[1], members[n]] = field[2]
	next
}

$1 == "load" {
	load = $2
}

/LOST [0-9]+ EVENTS/ || (/entries-in-buffer/ && split($3, entries, "/") && entries[1] != entries[2]) {
	print "the trace has lost requests" > "/dev/stderr"
	failed = 1
	exit 1
}

match($0, / chip=[0-9]+\/[0-9]+/) {
	split(substr($0, RSTART + 6, RLENGTH - 6), times, "/")
	actual = times[1] + 0
	writes++
	count[load]++
	count["both"]++
	add("actual", actual)
	add("marking", times[2] + 0)
	add("guarantee", guarantee + 0)
	for (size = 9; scheme == "hybrid" && size > 0; size -= 2)
		add(size, fixed(size, substr($NF, length("sequence=") + 1)))
}

END {
	if (failed)
		exit 1
	printf "%d cached and %d direct writes of a page.\n", count["cached"], count["direct"]
	print "Mean times in us, and as multiples of the actual time:"
	printf "%-30s %15s %15s %15s %9s\n", "", loads[1], loads[2], loads[3], "overruns"
	row("actual time", "actual")
	row("costs from the marking", "marking")
	for (size = 9; scheme == "hybrid" && size > 0; size -= 2)
		row("fixed costs, " size (size > 1 ? " transitions" : " (static)"), size)
	row("guarantee", "guarantee")
}
