// The constants of a search. They decide where it looks, never what counts as a counterexample.
// Stored journals rely on them: see Sampler.
#pragma once

#include <cstddef>
#include <cstdint>

namespace refugia::run::search::criteria {

/// Points that a task proposes at once. The usual population of CMA-ES for up to 20 axes.
inline constexpr std::size_t batch = 12;
/// A claim has a task at a time for each so many points of its share. More would keep more ranks
/// busy, and leave each start fewer generations.
inline constexpr std::size_t points_per_task = 1024, fewest_tasks = 2, most_tasks = 4096;
/// Of a claim's points, those spread over its hypothesis. They supply the starts, and are all that
/// can find a counterexample which no margin points to. So their share rises from the first to the
/// second, half way after so many starts, and is the second where there is no margin to follow.
inline constexpr double least_explored_share = 0.25, most_explored_share = 0.8;
inline constexpr double starts_to_half_way = 16;
/// A false theorem often has a hypothesis that is a little too wide, so one in three of those is
/// moved towards its edge, until a share of the way between these is left.
inline constexpr std::size_t edge_period = 3;
inline constexpr double least_way_to_edge = 0.005, most_way_to_edge = 0.3;
/// Starts are taken from the latest so many of them.
inline constexpr std::size_t candidate_starts = 256;
/// Every so many starts, one is taken at random, since the least margins may all lead to one edge.
inline constexpr std::size_t random_start_period = 3;
/// The first step of a start, as a share of the ranges, is drawn from between these.
inline constexpr double shortest_first_step = 0.06, longest_first_step = 0.25;

/// Points are drawn so many times to meet the part of a hypothesis that needs no computing.
inline constexpr std::size_t draws_per_offspring = 20, draws_per_explored_point = 64;
/// After so many minimisations in a row have failed to meet it, it is taken to be empty.
inline constexpr std::size_t attempts_at_hypothesis = 48;

/// A margin below this is a tie within the errors of what is measured, and leads nowhere.
inline constexpr double tied_margin = 1e-6;
/// A start ends after so many generations without a gain, or when its steps are this short.
inline constexpr std::size_t idle_generations = 6;
inline constexpr double shortest_step = 1e-4;
/// A margin that has shrunk by this factor and kept its sign only touches 0. Had it crossed, some
/// offspring would have too.
inline constexpr double vanishing_factor = 1e-4;
/// A start ends if its gains shrink, and those of so many generations are under this share of what
/// is left.
inline constexpr std::size_t trend_generations = 5;
inline constexpr double least_gain = 0.02;

/// A hypothesis with less than the first margin is at its edge, and from the second well met.
inline constexpr double edge_margin = 0.01, inside_margin = 0.05;
/// Counterexamples are distinct if some parameter differs by this share of its range.
inline constexpr double distinct_share = 0.25;
/// Generations that make a counterexample plainer, so that it survives rounding, and their step.
inline constexpr std::size_t deepening_generations = 4;
inline constexpr double deepening_step = 0.03;
/// Points for each axis that are kept back for rounding, up to an eighth of all.
inline constexpr std::uint64_t reserve_per_axis = 24;

}  // namespace refugia::run::search::criteria
