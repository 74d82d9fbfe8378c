# SPDX-License-Identifier: GPL-2.0
# Figures 14 and 16 of Yoo, Lee and Hong, from what paper.awk has left. Run it
# in that directory.

points(scheme, kind) = "< sed -n 's/^" . kind . " //p' paper-" . scheme . ".points"
mean(scheme, kind) = system("sed -n 's/^" . kind . " //p' paper-" . scheme . ".means") + 0

set terminal svg size 900,500 font "sans-serif,13" background "white"
set output "figure-14.svg"
set multiplot layout 1,2 margins 0.09,0.97,0.34,0.9 spacing 0.08
set logscale y
set yrange [0.5:300]
set xtics 25
set autoscale xfix
set xlabel "thousands of writes: cached, then direct"
set ylabel "ms"
set grid
set key at screen 0.1,0.01 left bottom Left reverse font ",11"
set style line 1 linecolor "#d55e00" pointtype 2 pointsize 0.8
set style line 2 linecolor "#0072b2" pointtype 7 pointsize 0.25
set style line 3 linecolor "#009e73" pointtype 6 pointsize 0.4
set style line 4 linecolor "black" linewidth 2
set style line 5 linecolor "black" dashtype 2

set title "hybrid"
plot points("hybrid", "actual") using ($1 / 1e3):($2 / 1e3) linestyle 1 title "actual time", \
	points("hybrid", "marking") using ($1 / 1e3):($2 / 1e3) linestyle 2 \
		title "bound, costs from the marking", \
	points("hybrid", "9") using ($1 / 1e3):($2 / 1e3) linestyle 3 title "bound, fixed costs", \
	mean("hybrid", "1") / 1e3 linestyle 4 title "static bound, fixed costs", \
	mean("hybrid", "guarantee") / 1e3 linestyle 5 title "guarantee"

set title "page"
unset key
unset ylabel
plot points("page", "actual") using ($1 / 1e3):($2 / 1e3) linestyle 1, \
	points("page", "marking") using ($1 / 1e3):($2 / 1e3) linestyle 2, \
	mean("page", "guarantee") / 1e3 linestyle 5
unset multiplot

set terminal svg size 900,360 font "sans-serif,13" background "white"
set output "figure-16.svg"
set title "Mean bound of a write, with fixed costs and 9 to 1 transitions"
set ylabel "ms"
set yrange [0.5:500]
set xrange [-0.6:8.6]
unset xlabel
set bmargin 3.5
unset grid
set grid ytics
set style fill solid
set boxwidth 0.7
set xtics scale 0 ("hybrid\nactual" 0, "hybrid\nmarking" 1, "fixed\n9" 2, \
	"fixed\n7" 3, "fixed\n5" 4, "fixed\n3" 5, "fixed\n1" 6, \
	"page\nactual" 7, "page\nmarking" 8)
kinds = "actual marking 9 7 5 3 1 actual marking"
colours = "0xd55e00 0x0072b2 0x009e73 0x009e73 0x009e73 0x009e73 0x009e73 0xd55e00 0x0072b2"
array ms[9]
do for [i = 1:9] {
	ms[i] = mean(i <= 7 ? "hybrid" : "page", word(kinds, i)) / 1e3
}
plot ms using ($1 - 1):2:(word(colours, int($1)) + 0) with boxes linecolor rgb variable, \
	ms using ($1 - 1):2:(sprintf("%.2f", $2)) with labels offset 0,0.7
