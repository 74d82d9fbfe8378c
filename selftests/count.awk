# SPDX-License-Identifier: GPL-2.0
#
# Reads one job's KTAP and prints "PASSED FAILED SKIPPED". A result that sums up
# deeper ones is not counted again. A job that exited with a "status" other than
# 0, or ran fewer cases than it planned, or none, fails whatever it printed.

{
	match($0, /^ */)
	depth = RLENGTH
	line = substr($0, depth + 1)
}

line ~ /^1\.\.[0-9]+/ {
	planned += substr(line, 4)
}

line ~ /^(not )?ok [0-9]+/ {
	summary = results++ && depth < previous
	previous = depth
	if (line ~ /^not/)
		failed += !summary || !failed
	else if (!summary && line ~ /# SKIP/)
		skipped++
	else if (!summary)
		passed++
}

END {
	if (!failed && (status || !results || results < planned))
		failed = 1
	print passed + 0, failed + 0, skipped + 0
}
