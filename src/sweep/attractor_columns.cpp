#include "analysis/classify/lyapunov.hpp"
#include "study/result_names.hpp"
#include "sweep/reductions.hpp"

namespace refugia::sweep {
namespace {

double group_mean(Point point, const Group& group, double Fate::*quantity) {
  return mean_of(group.counted(), [&](std::size_t j) { return point.fates[j].*quantity; });
}

double group_liminf(Point point, const Group& group, std::size_t state) {
  return least_of(group.counted(),
                  [&](std::size_t j) { return point.fates[j].states[state].liminf; });
}

double group_limsup(Point point, const Group& group, std::size_t state) {
  return greatest_of(group.counted(),
                     [&](std::size_t j) { return point.fates[j].states[state].limsup; });
}

const Group* nth_attractor(Point point, std::size_t n) {
  for (const Group& group : point.groups) {
    if (group.is_attractor() && n-- == 0) return &group;
  }
  return nullptr;
}

void add_commonest_attractor(Columns& columns) {
  const auto mean = [](double Fate::*quantity) {
    return [=](Point point, auto) { return group_mean(point, point.groups[0], quantity); };
  };
  columns.add(real_variable(names::period, "least period"), mean(&Fate::period));
  columns.add(real_variable(names::lyapunov, "largest Lyapunov exponent"), mean(&Fate::lyapunov));
  columns.add(
      real_variable(names::lyapunov_error, "standard error of the largest Lyapunov exponent"),
      [](Point point, auto) {
        const Group& group = point.groups[0];
        const double runs = group.kind == Kind::chaotic ? group.counted().size() : 1;
        return group_mean(point, group, &Fate::lyapunov_error) / std::sqrt(runs);
      });
  const auto multiplier = [](Point point) {
    const analysis::AttractorSample* sample = point.sample_of(point.groups[0]);
    const std::complex<double> none(missing, missing);
    const bool known = sample != nullptr && point.groups[0].kind == Kind::periodic;
    return known ? sample->multiplier.value_or(none) : none;
  };
  columns.add(
      real_variable(names::floquet_real, "leading nontrivial Floquet multiplier, real part"),
      [=](Point point, auto) { return multiplier(point).real(); });
  columns.add(
      real_variable(names::floquet_imag, "leading nontrivial Floquet multiplier, imaginary part"),
      [=](Point point, auto) { return multiplier(point).imag(); });
}

void add_attractors(const study::Study& study, Columns& columns) {
  columns.add(
      count_variable(names::attractor_count, "distinct attractors reached"),
      [](Point point, auto) { return std::ranges::count_if(point.groups, &Group::is_attractor); });
  const std::vector<Dimension> along{
      {names::attractor_index, std::min(study.output().attractors, study.member_count())}};
  const auto add = [&](Variable variable, const std::function<double(Point, const Group&)>& value) {
    const double otherwise = absent_value(variable);
    columns.add(std::move(variable), [=](Point point, std::size_t n) {
      const Group* group = nth_attractor(point, n);
      return group != nullptr ? value(point, *group) : otherwise;
    });
  };
  const auto interval = [](Point point, const Group& group) {
    return analysis::fraction_interval(group.size, point.member_count());
  };
  add(flag_variable(names::attractor_kind, "kind of each attractor", analysis::kind_names, along),
      [](Point, const Group& group) { return flag_value(group.kind); });
  add(real_variable(names::attractor_period, "least period of each attractor", along),
      [](Point point, const Group& group) { return group_mean(point, group, &Fate::period); });
  add(real_variable(names::basin_fraction, "fraction of the members that reach each attractor",
                    along),
      [](Point point, const Group& group) { return 1.0 * group.size / point.member_count(); });
  add(real_variable(names::basin_low, "lower end of the basin fraction's 95% interval", along),
      [=](Point point, const Group& group) { return interval(point, group).first; });
  add(real_variable(names::basin_high, "upper end of the basin fraction's 95% interval", along),
      [=](Point point, const Group& group) { return interval(point, group).second; });
  for_each_stored_state(study.model(), [&](std::size_t i, const std::string& name) {
    add(real_variable(names::attractor_liminf(name),
                      "lower limit of " + name + " on each attractor", along),
        [=](Point point, const Group& group) { return group_liminf(point, group, i); });
    add(real_variable(names::attractor_limsup(name),
                      "upper limit of " + name + " on each attractor", along),
        [=](Point point, const Group& group) { return group_limsup(point, group, i); });
  });
}

void add_spectrum(std::size_t count, Columns& columns) {
  const auto exponent = [](Point point, std::size_t n) {
    return mean_of(point.groups[0].counted(), [&](std::size_t j) {
      const std::vector<double>& spectrum = point.orbit_ends[j].spectrum;
      return spectrum.empty() ? missing : spectrum[n];
    });
  };
  columns.add(
      real_variable(names::lyapunov_spectrum, "Lyapunov exponents", {{names::exponent, count}}),
      exponent);
  columns.add(real_variable(names::kaplan_yorke, "Kaplan-Yorke dimension"), [=](Point point, auto) {
    if (point.groups[0].kind == Kind::equilibrium) return 0.0;
    std::vector<double> spectrum(count);
    for (std::size_t n = 0; n < count; ++n) spectrum[n] = exponent(point, n);
    // Known to be 0 here, where the estimate's sign would change the dimension by 1.
    if (group_mean(point, point.groups[0], &Fate::lyapunov) == 0) spectrum[0] = 0;
    return analysis::kaplan_yorke_dimension(spectrum);
  });
}

// The groups take turns, so that each shows in an orbit diagram.
double nth_maximum(Point point, std::size_t state, std::size_t n) {
  for (std::size_t turn = 0, found = 1; found > 0; ++turn) {
    found = 0;
    for (const Group& group : point.groups) {
      const StateFate& fate = point.fates[group.members[0]].states[state];
      const analysis::AttractorSample* sample = point.sample_of(group);
      std::span<const double> maxima;
      if (sample != nullptr) maxima = sample->maxima;
      if (group.kind == Kind::equilibrium || fate.survival == Survival::dies)
        maxima = {&fate.limsup, 1};
      if (turn >= maxima.size()) continue;
      ++found;
      if (n-- == 0) return maxima[turn];
    }
  }
  return missing;
}

void add_amplitudes(const model::Model& model, Columns& columns) {
  for_each_stored_state(model, [&](std::size_t i, const std::string& name) {
    columns.add(
        real_variable(names::amplitude(name), "peak-to-trough range of " + name + " on the cycle"),
        [=](Point point, auto) {
          const Group& group = point.groups[0];
          if (group.kind != Kind::periodic) return missing;
          return group_limsup(point, group, i) - group_liminf(point, group, i);
        });
  });
}

}  // namespace

void add_coexistence_columns(const study::Study& study, Columns& columns) {
  const record::ResultNames taken = study::result_names_of(study);
  const model::Model& model = study.model();
  const auto add = [&](Variable variable, const std::function<double(Point, const Group&)>& value) {
    const double otherwise = absent_value(variable);
    columns.add(std::move(variable), [=, &model](Point point, auto) {
      const auto group = std::ranges::find_if(point.groups, [&](const Group& candidate) {
        return is_coexistence(model, point, candidate);
      });
      return group != point.groups.end() ? value(point, *group) : otherwise;
    });
  };
  add(flag_variable(taken.spelling(names::coexisting_attractor),
                    "kind of the commonest attractor on which all persist", analysis::kind_names),
      [](Point, const Group& group) { return flag_value(group.kind); });
  add(real_variable(taken.spelling(names::coexisting_period), "least period of that attractor"),
      [](Point point, const Group& group) { return group_mean(point, group, &Fate::period); });
  add(real_variable(taken.spelling(names::coexisting_lyapunov),
                    "largest Lyapunov exponent of that attractor"),
      [](Point point, const Group& group) { return group_mean(point, group, &Fate::lyapunov); });
}

void add_attractor_columns(const study::Study& study, Columns& columns) {
  const study::OutputSettings& output = study.output();
  add_amplitudes(study.model(), columns);
  add_commonest_attractor(columns);
  add_attractors(study, columns);
  if (output.exponents > 1) add_spectrum(output.exponents, columns);
  if (output.maxima) {
    const std::string& name = study.model().states[*output.maxima].name;
    columns.add(real_variable(names::maxima(name), "local maxima of " + name,
                              {{names::maximum, output.maxima_count}}),
                [state = *output.maxima](Point point, std::size_t n) {
                  return nth_maximum(point, state, n);
                });
  }
}

}  // namespace refugia::sweep
