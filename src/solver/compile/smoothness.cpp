#include "solver/compile/smoothness.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "formula/transform.hpp"

namespace refugia::solver {
namespace {

using formula::Expr;
using formula::Op;

constexpr int unnoticed = Breakpoints::highest_order;

// A state is one order smoother than those that its rate reads. What a lagged time reads comes as
// an event of its own.
void find_smoothing(std::span<const Expr> rates, std::span<const Expr> parts,
                    std::vector<Event>& events) {
  std::unordered_map<Expr, Event*> event_of;
  for (std::size_t i = 0; i < events.size(); ++i) {
    event_of[parts[i]] = &events[i];
    events[i].smoothing.assign(rates.size(), unnoticed);
    if (events[i].kind == Event::Kind::lagged_time) events[i].state = parts[i].index();
  }
  std::vector<std::vector<std::size_t>> readers(rates.size());
  for (std::size_t i = 0; i < rates.size(); ++i) {
    formula::visit(rates.subspan(i, 1), [&](const Expr& part) {
      if (const auto found = event_of.find(part); found != event_of.end()) {
        found->second->smoothing[i] = 0;
      } else if (part.op() == Op::state || part.op() == Op::past) {
        readers[part.index()].push_back(i);
      }
    });
  }
  for (Event& event : events) {
    for (int orders = 0; orders + 1 < unnoticed; ++orders) {
      for (std::size_t i = 0; i < rates.size(); ++i) {
        if (event.smoothing[i] != orders) continue;
        for (const std::size_t reader : readers[i])
          event.smoothing[reader] = std::min(event.smoothing[reader], orders + 1);
      }
    }
  }
}

// From each distinct lagged time to each: the least smoothing in a state that the second reads.
std::vector<std::vector<int>> smoothing_between_times(std::span<const Expr> parts,
                                                      std::span<const Event> events) {
  std::unordered_map<Expr, std::size_t> numbers;
  std::vector<std::pair<const Event*, std::size_t>> reads;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (events[i].kind != Event::Kind::lagged_time) continue;
    reads.emplace_back(&events[i], numbers.emplace(parts[i][0], numbers.size()).first->second);
  }
  std::vector between(numbers.size(), std::vector(numbers.size(), unnoticed));
  for (const auto& [source, from] : reads) {
    for (const auto& [reader, to] : reads)
      between[from][to] = std::min(between[from][to], source->smoothing[reader->state]);
  }
  return between;
}

// How often a jump in all the rates comes back, if breakpoints below the order `followed` do.
double count_returns(const std::vector<std::vector<int>>& between, int followed) {
  // For each time and order: the return through it of one breakpoint, and those of that return.
  std::vector<std::array<double, 2 * unnoticed + 1>> returns(between.size());
  double total = 0;
  for (int order = followed - 1; order >= 1; --order) {
    total = 0;
    for (std::size_t from = 0; from < between.size(); ++from) {
      double& count = returns[from][order] = 1;
      for (std::size_t to = 0; to < between.size(); ++to)
        count += returns[to][order + 1 + between[from][to]];
      total += count;
    }
  }
  return total;
}

}  // namespace

void trace_smoothness(std::span<const Expr> rates, std::span<const Expr> parts,
                      CompiledSystem& system) {
  // Each costs about three attempts, so these cost as much as the returns of constant lags may.
  constexpr double most_returns = 128;
  find_smoothing(rates, parts, system.events);
  const auto between = smoothing_between_times(parts, system.events);
  while (system.followed_order > 2 && count_returns(between, system.followed_order) > most_returns)
    --system.followed_order;
}

}  // namespace refugia::solver
