// SPDX-License-Identifier: GPL-2.0
/* A seeded slice of what selftests/fuzz does with libFuzzer. */

#include "forge.h"
#include "ktap.h"

TEST(forged_metadata_is_refused_or_read)
{
	const u32 rounds = soak ? 30000 : 1000;
	u64 seed = test_seed;
	u32 attached = 0;

	for (u32 round = 0; round < rounds; round++) {
		u8 script[4 * FORGE_STEP];

		context("round %u", round);
		for (size_t i = 0; i < sizeof(script); i++)
			script[i] = rnd(&seed, 256);
		attached += forge_and_attach(script, FORGE_STEP * (2 + round % 3));
	}
	note("%u of %u were attached", attached, rounds);
	CHECK_GT(attached, 0);
	CHECK_GT(rounds, attached);
}
