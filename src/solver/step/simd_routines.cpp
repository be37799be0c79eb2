// Compiles the SIMD routines for each instruction set, and chooses among them.
#include "solver/step/simd_routines.hpp"

// Scalable vectors cannot be kept in arrays, and the others would add only compile time.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/step/simd_routines.cpp"
#include <hwy/foreach_target.h>

#include "solver/step/simd/attempt-inl.hpp"
#include "solver/step/simd/conclude-inl.hpp"
#include "solver/step/simd/iterate-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

void plan(const Lanes& lanes, std::size_t lane) {
  plan_step(Strip(lanes, lane - lane % vector_size));
}

LaneMask conclude(const Lanes& lanes, LaneMask judged, LaneMask held) {
  LaneMask events = 0;
  for (std::size_t first = 0; first < lane_count; first += vector_size) {
    if ((((judged | held) >> first) & whole_vector) == 0) continue;
    events |= conclude_step(lanes, first, judged >> first, held >> first) << first;
  }
  return events;
}

void describe_routines(SimdRoutines& simd) {
  simd = {vector_size, plan, attempt, iterate, conclude};
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace refugia::solver {

HWY_EXPORT(describe_routines);

SimdRoutines select_simd_routines() {
  hwy::GetChosenTarget().Update(permitted_targets());
  SimdRoutines simd{};
  HWY_DYNAMIC_DISPATCH(describe_routines)(simd);
  return simd;
}

}  // namespace refugia::solver

#endif
