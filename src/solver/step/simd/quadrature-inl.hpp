// Works out an integral in every lane: from its table, or else by Gauss rules on panels.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_QUADRATURE) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_QUADRATURE
#undef REFUGIA_SIMD_QUADRATURE
#else
#define REFUGIA_SIMD_QUADRATURE
#endif

#include "solver/step/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

void execute(const Lanes& lanes, std::span<const formula::Instruction> program, LaneMask used);

/// Takes the whole periods off a time, and returns their number. `head` is that of the tables.
HWY_INLINE V take_off_periods(const Pieces& head, V& time) {
  const V periods = hn::Floor(time * head.per_length());
  time = hn::NegMulAdd(periods, head.end(), time);
  return periods;
}

/// The antiderivatives at times within the first period. The other lanes read the `spare` piece.
HWY_INLINE V look_up(VI table, VI spare, const Pieces& head, V time, M used) {
  constexpr double cells = Antiderivative::cells;
  const V place = hn::IfThenElseZero(used, hn::Floor(time * head.per_length() * all(cells)));
  const V cell = hn::Min(hn::Max(place, hn::Zero(d)), all(cells - 1));
  for (V byte = (cell + all(1)) * all(sizeof(Piece));;) {
    const Pieces pieces = load_pieces(choose(used, table + hn::ConvertTo(di, byte), spare));
    const M halved = hn::And(used, pieces.per_length() == hn::Zero(d));
    if (!any(halved)) return pieces.at((time - pieces.begin()) * pieces.per_length());
    const V second = hn::IfThenElseZero(time >= pieces.begin(), all(sizeof(Piece)));
    byte = hn::IfThenElse(halved, pieces.field[3] + second, byte);
  }
}

/// Returns the lanes that it has served.
HWY_INLINE LaneMask integrate_by_table(const Lanes& lanes, const formula::Instruction& op,
                                       std::size_t integral, double direction, LaneMask used) {
  constexpr double most_periods = 1e15;
  const VI spare = hn::Set(di, reinterpret_cast<std::intptr_t>(lanes.spare));
  LaneMask served = 0;
  for_each_vector(used, [&](std::size_t first) HWY_ATTR {
    const Strip rows(lanes, first);
    const VI table = rows.integer(lanes.system->rows.antiderivative(integral));
    M wanted = hn::AndNot(hn::RebindMask(d, table == hn::Zero(di)), mask_of(used >> first));
    const Pieces head = load_pieces(choose(wanted, table, spare));
    V phase = rows[row::stage_time];
    take_off_periods(head, phase);
    V from = hn::MulAdd(all(direction), rows[op.a / lane_count], phase);
    V to = hn::MulAdd(all(direction), rows[op.b / lane_count], phase);
    wanted =
        hn::And(wanted, hn::Abs(to - from) > all(Antiderivative::narrowest_window) * head.end());
    wanted = hn::And(wanted, hn::Abs(from) + hn::Abs(to) < all(most_periods) * head.end());
    const V periods = take_off_periods(head, to) - take_off_periods(head, from);
    // In this order, a window in which the integrand is 0 gives exactly 0.
    const V sum = hn::MulSub(periods, head.field[3], look_up(table, spare, head, from, wanted)) +
                  look_up(table, spare, head, to, wanted);
    const std::size_t result = op.result / lane_count;
    rows.set(result, hn::IfThenElse(wanted, all(direction) * sum, rows[result]));
    served |= bits_of(wanted) << first;
  });
  return served;
}

/// The running sums of a vector's quadratures.
struct QuadratureSums {
  V value, magnitude, width;
  V own_magnitude, own_width;  ///< of the nodes that have read the step being tried
  V earlier_weight;            ///< row::own_step_weight, from before the integral

  HWY_INLINE QuadratureSums() {}

  HWY_INLINE void start(Strip rows) {
    value = magnitude = width = own_magnitude = own_width = hn::Zero(d);
    earlier_weight = rows[row::own_step_weight];
    rows.set(row::own_step_weight, hn::Zero(d));
  }

  HWY_INLINE void add(Strip rows, V weight, V integrand, M used) {
    const V term = hn::IfThenElseZero(used, weight * integrand), size = hn::Abs(term);
    const V span = hn::IfThenElseZero(used, hn::Abs(weight)), own = rows[row::own_step_weight];
    rows.set(row::own_step_weight, hn::Zero(d));
    value = value + term, magnitude = magnitude + size, width = width + span;
    own_magnitude = own_magnitude + hn::IfThenZeroElse(own == hn::Zero(d), size);
    own_width = own_width + hn::IfThenZeroElse(own == hn::Zero(d), span);
  }

  /// The guess at the step matters only by its share of the integral, as in ShortLags.
  HWY_INLINE void finish(Strip rows, std::size_t result, M used) const {
    constexpr double caution = 4;
    rows.set(result, hn::IfThenElse(used, value, rows[result]));
    const V by_size = all(caution) * own_magnitude / magnitude;
    const V by_width = hn::Min(all(caution) * own_width / width, all(1));
    const V weight = hn::IfThenElse(by_size < all(1), hn::Max(by_size, by_width), all(1));
    const M raised = hn::And(own_width > hn::Zero(d), weight > earlier_weight);
    rows.set(row::own_step_weight, hn::IfThenElse(raised, weight, earlier_weight));
  }
};

/// All lanes go through their own panels together, so that the integrand runs on whole rows.
HWY_INLINE void integrate_by_panels(const Lanes& lanes, const formula::Instruction& op,
                                    LaneMask used) {
  const std::span<const formula::Instruction> integrand(&op + 1, op.detail);
  const std::span<const double> cuts = lanes.fallback->cut_into_panels(op, lanes.depth, used);
  Lanes inner = lanes;
  ++inner.depth;
  inner.at_step_end |= op.keeps_result && lanes.at_end_time;
  QuadratureSums sums[lane_count / vector_size];
  V from[lane_count / vector_size], width[lane_count / vector_size];
  for_each_vector(used, [&](std::size_t first)
                            HWY_ATTR { sums[first / vector_size].start(Strip(lanes, first)); });
  const std::span<const GaussNode> nodes = gauss_nodes();
  for (std::size_t cut = lane_count; cut < cuts.size(); cut += lane_count) {
    LaneMask open = 0;
    for_each_vector(used, [&](std::size_t first) HWY_ATTR {
      const std::size_t k = first / vector_size;
      from[k] = hn::LoadU(d, &cuts[cut - lane_count + first]);
      width[k] = hn::LoadU(d, &cuts[cut + first]) - from[k];
      open |= bits_of(hn::Not(width[k] == hn::Zero(d))) << first;
    });
    open &= used;
    if (open == 0) continue;
    for (const GaussNode& node : nodes) {
      for_each_vector(open, [&](std::size_t first) HWY_ATTR {
        const std::size_t k = first / vector_size;
        Strip(lanes, first).set(op.c / lane_count, hn::MulAdd(width[k], all(node.place), from[k]));
      });
      execute(inner, integrand, open);
      for_each_vector(open, [&](std::size_t first) HWY_ATTR {
        const std::size_t k = first / vector_size;
        const Strip rows(lanes, first);
        sums[k].add(rows, width[k] * all(node.weight), rows[integrand.back().result / lane_count],
                    mask_of(open >> first));
      });
    }
  }
  for_each_vector(used, [&](std::size_t first) HWY_ATTR {
    sums[first / vector_size].finish(Strip(lanes, first), op.result / lane_count,
                                     mask_of(used >> first));
  });
}

HWY_NOINLINE void integrate(const Lanes& lanes, const formula::Instruction& op, LaneMask used) {
  const std::size_t integral = (&op)[op.detail].detail;
  if (const auto& periodic = lanes.system->integrals[integral].periodic())
    used &= ~integrate_by_table(lanes, op, integral, periodic->direction(), used);
  if (used != 0) integrate_by_panels(lanes, op, used);
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
