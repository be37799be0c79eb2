// The command line of each scalar solver. With no argument it does its study's work and prints a
// mean. With STRIDE it prints, for each member of every STRIDE-th point, a line of the two swept
// parameters, the result, and the states at the times on standard input. T_END and RTOL may follow.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <iterator>

#include "solver.hpp"

namespace scalar {

struct Axis {
  double from, to;
  int count;
  double operator[](int i) const { return from + (to - from) * i / (count - 1); }
};

template <class Model>
struct Study {
  Axis rows, columns;
  std::vector<Values<Model::states>> histories;
  double t_end, rtol;

  [[nodiscard]] int points() const { return rows.count * columns.count; }
  [[nodiscard]] double row(int point) const { return rows[point / columns.count]; }
  [[nodiscard]] double column(int point) const { return columns[point % columns.count]; }
};

inline std::vector<Values<2>> all_pairs(const Values<4>& values) {
  std::vector<Values<2>> pairs;
  for (const double x : values)
    for (const double y : values) pairs.push_back({x, y});
  return pairs;
}

/// The plainest result of a trajectory: its first state at the end.
struct EndValue {
  EndValue(double /*tau*/, double /*t_end*/) {}
  void operator()(const auto& /*step*/, const auto& /*past*/) const {}
  [[nodiscard]] double result(const auto& end) const { return end[0]; }
};

template <class Measure, class Model>
void print_mean(const Study<Model>& study) {
  std::vector<Piece<Model::lagged>> past;
  double sum = 0;
  for (int point = 0; point < study.points(); ++point) {
    const Model model(study.row(point), study.column(point));
    for (const auto& start : study.histories) {
      Measure measure(model.tau, study.t_end);
      sum += measure.result(integrate(model, start, study.t_end, study.rtol, past, measure));
    }
  }
  const std::size_t count = study.points() * study.histories.size();
  std::printf("trajectories %zu, mean result %.8f\n", count, sum / count);
}

template <class Measure, class Model>
void print_sample(const Study<Model>& study, int stride, const std::vector<double>& times) {
  std::vector<Piece<Model::lagged>> past;
  for (int point = 0; point < study.points(); point += stride) {
    const Model model(study.row(point), study.column(point));
    for (const auto& start : study.histories) {
      Measure measure(model.tau, study.t_end);
      std::vector<Values<Model::controlled>> trace;
      const auto end =
          integrate(model, start, study.t_end, study.rtol, past, [&](auto& step, auto& pieces) {
            while (trace.size() < times.size() && times[trace.size()] <= step.end)
              trace.push_back(step.template piece<Model::controlled>()(times[trace.size()]));
            measure(step, pieces);
          });
      std::printf("%.17g %.17g %.17g", study.row(point), study.column(point), measure.result(end));
      for (const auto& states : trace)
        for (const double value : states) std::printf(" %.17g", value);
      std::printf("\n");
    }
  }
}

template <class Measure = EndValue, class Model>
int run(Study<Model> study, int argc, char** argv) {
  if (argc > 2) study.t_end = std::atof(argv[2]);
  if (argc > 3) study.rtol = std::atof(argv[3]);
  if (argc > 1)
    print_sample<Measure>(study, std::max(std::atoi(argv[1]), 1),
                          {std::istream_iterator<double>(std::cin), {}});
  else
    print_mean<Measure>(study);
  return 0;
}

}  // namespace scalar
