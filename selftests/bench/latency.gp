# SPDX-License-Identifier: GPL-2.0
# For each file of sorted latencies: the share of writes that took at least so long.

set terminal svg size 760,400 font "sans-serif,13" background "white"
set output "latency.svg"
set title "Durable 4 KiB random writes on a full, aged chip"
set xlabel "latency, ms"
set ylabel "writes at least this slow"
set logscale xy
set format y "%g%%"
set yrange [0.02:130]
set grid
set key outside below horizontal Left reverse noenhanced

names = system("ls *.latencies | sed 's/.latencies$//'")
count(name) = system("wc -l <" . name . ".latencies") + 0

# The bulk of each curve needs few points, and its tail all of them.
plot for [name in names] n = count(name), \
	"< awk -v n=" . n . " 'NR == 1 || n - NR < 100 || NR % int(n / 100) == 0 " . \
	"{ print $1 / 1000, 100 * (n - NR + 1) / n }' " . name . ".latencies" \
	with lines linewidth 2 title name
