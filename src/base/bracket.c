#include "base/bracket.h"

#include "base/integer.h"
#include "base/verify.h"

bool bf_probe_passes(bf_probe *probe, uint64_t words)
{
    bool passes = false;
    if (!probe->broken && !probe->test(&passes, probe->context, words, probe->error)) {
        probe->broken = probe->strict || !bf_can_skip(probe->error);
        return false;
    }
    return passes;
}

bool bf_bracket_climb(bf_bracket *bracket, bf_probe *probe, bf_stride stride)
{
    const uint64_t limit = BF_MAX_SIZE / bracket->grain;
    if (bracket->high > limit || bracket->low >= limit) {
        return false;
    }
    uint64_t step = bracket->high / stride.parts + 1;
    while (!bf_probe_passes(probe, bracket->high * bracket->grain)) {
        if (probe->broken || bracket->high == limit) {
            return false;
        }
        bracket->low = bracket->high;
        bracket->high = bf_min(bracket->high + step, limit);
        stride.parts = bf_max(stride.parts / 2, stride.fewest_parts);
        step = stride.fewest_parts == 0 ? 2 * step : bracket->high / stride.parts + 1;
    }
    return true;
}

void bf_bracket_bisect(bf_bracket *bracket, bf_probe *probe, uint64_t precision)
{
    BF_ASSERT(bracket->low <= bracket->high);
    while (bracket->high - bracket->low > 1 + (precision > 0 ? bracket->high / precision : 0)) {
        const uint64_t middle = bracket->low + (bracket->high - bracket->low) / 2;
        if (bf_probe_passes(probe, middle * bracket->grain)) {
            bracket->high = middle;
        } else {
            bracket->low = middle;
        }
    }
}

uint64_t bf_least_passing(bf_probe *probe, bf_bracket start, bf_stride stride)
{
    if (!bf_bracket_climb(&start, probe, stride)) {
        return 0;
    }
    bf_bracket_bisect(&start, probe, 0);
    return probe->broken ? 0 : start.high * start.grain;
}
