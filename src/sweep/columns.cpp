#include "sweep/columns.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace refugia::sweep {
namespace {

using analysis::Fate;
using analysis::Group;
using analysis::Kind;
using analysis::missing;
using analysis::Reason;
using analysis::StateFate;
using analysis::Survival;
using Point = const PointWork&;

template <class Flag>
double flag_value(Flag flag) {
  return static_cast<double>(flag);
}

// These leave out the members for which `of` is missing.
template <class Members, class Of>
double least_of(const Members& members, const Of& of) {
  double least = missing;
  for (const auto& member : members) {
    const double value = of(member);
    if (value < least || std::isnan(least)) least = value;
  }
  return least;
}

template <class Members, class Of>
double greatest_of(const Members& members, const Of& of) {
  return -least_of(members, [&](const auto& member) { return -of(member); });
}

template <class Members, class Of>
double mean_of(const Members& members, const Of& of) {
  double sum = 0, count = 0;
  for (const auto& member : members) {
    if (const double value = of(member); !std::isnan(value)) sum += value, ++count;
  }
  return count > 0 ? sum / count : missing;
}

double group_mean(Point point, const Group& group, double Fate::*quantity) {
  return mean_of(group.members, [&](std::size_t j) { return point.fates[j].*quantity; });
}

double group_liminf(Point point, const Group& group, std::size_t state) {
  return least_of(group.members,
                  [&](std::size_t j) { return point.fates[j].states[state].liminf; });
}

double group_limsup(Point point, const Group& group, std::size_t state) {
  return greatest_of(group.members,
                     [&](std::size_t j) { return point.fates[j].states[state].limsup; });
}

const Group* nth_attractor(Point point, std::size_t n) {
  for (const Group& group : point.groups) {
    if (group.is_attractor() && n-- == 0) return &group;
  }
  return nullptr;
}

double commonest_reason(Point point) {
  std::array<std::size_t, analysis::reason_names.size()> counts{};
  for (const Fate& fate : point.fates) {
    if (fate.reason != Reason::none) ++counts[static_cast<std::size_t>(fate.reason)];
  }
  const auto commonest = std::ranges::max_element(counts);
  return *commonest == 0 ? flag_value(Reason::none) : commonest - counts.begin();
}

template <class Action>
void for_each_stored_state(const model::Model& model, const Action& action) {
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    if (!model.states[i].hidden) action(i, model.states[i].name);
  }
}

void add_verdicts(const model::Model& model, Columns& columns) {
  columns.add(flag_variable("verdict", "fate of the populations", analysis::verdict_names),
              [&](Point point, auto) { return flag_value(verdict_of(model, point.fates)); });
  columns.add(flag_variable("attractor", "kind of the commonest attractor", analysis::kind_names),
              [](Point point, auto) { return flag_value(point.groups[0].kind); });
  columns.add(
      flag_variable("reason", "why members are undecided or failed", analysis::reason_names),
      [](Point point, auto) { return commonest_reason(point); });
  for (const Kind kind : {Kind::undecided, Kind::failed}) {
    const std::string word(analysis::kind_names[static_cast<std::size_t>(kind)]);
    columns.add(
        count_variable(word + "_members", "number of " + word + " members"),
        [=](Point point, auto) { return std::ranges::count(point.fates, kind, &Fate::kind); });
  }
  columns.add(real_variable("settle_time", "time that the slowest member took to settle"),
              [](Point point, auto) {
                return greatest_of(point.fates, [](const Fate& fate) { return fate.settle_time; });
              });
  columns.add(count_variable("steps", "steps tried by all members"), [](Point point, auto) {
    return std::accumulate(point.fates.begin(), point.fates.end(), 0.0,
                           [](double sum, const Fate& fate) { return sum + fate.steps; });
  });
}

void add_bounds(const model::Model& model, Columns& columns) {
  for_each_stored_state(model, [&](std::size_t i, const std::string& name) {
    const auto of = [i](double StateFate::*quantity) {
      return [=](const Fate& fate) { return fate.states[i].*quantity; };
    };
    columns.add(real_variable(name + "_liminf", "least lower limit of " + name),
                [=](Point point, auto) { return least_of(point.fates, of(&StateFate::liminf)); });
    columns.add(
        real_variable(name + "_limsup", "greatest upper limit of " + name),
        [=](Point point, auto) { return greatest_of(point.fates, of(&StateFate::limsup)); });
    columns.add(real_variable(name + "_mean", "long-run mean of " + name),
                [=](Point point, auto) { return mean_of(point.fates, of(&StateFate::mean)); });
    columns.add(
        real_variable(name + "_amplitude", "peak-to-trough range of " + name + " on the cycle"),
        [=](Point point, auto) {
          const Group& group = point.groups[0];
          if (group.kind != Kind::periodic) return missing;
          return group_limsup(point, group, i) - group_liminf(point, group, i);
        });
    if (!model.states[i].population) return;
    columns.add(
        real_variable(name + "_extinct", "fraction of the members in which " + name + " dies out"),
        [=](Point point, auto) {
          if (point.groups[0].kind == Kind::failed && point.groups.size() == 1) return missing;
          return mean_of(point.fates, [&](const Fate& fate) {
            return 1.0 * (fate.states[i].survival == Survival::dies);
          });
        });
    columns.add(
        real_variable(name + "_decay_rate", "slowest rate at which " + name + " dies out"),
        [=](Point point, auto) { return least_of(point.fates, of(&StateFate::decay_rate)); });
  });
}

void add_commonest_attractor(Columns& columns) {
  const auto mean = [](double Fate::*quantity) {
    return [=](Point point, auto) { return group_mean(point, point.groups[0], quantity); };
  };
  columns.add(real_variable("period", "least period"), mean(&Fate::period));
  columns.add(real_variable("lyapunov", "largest Lyapunov exponent"), mean(&Fate::lyapunov));
  columns.add(real_variable("lyapunov_error", "standard error of the largest Lyapunov exponent"),
              [](Point point, auto) {
                const Group& group = point.groups[0];
                const double runs = group.kind == Kind::chaotic ? group.members.size() : 1;
                return group_mean(point, group, &Fate::lyapunov_error) / std::sqrt(runs);
              });
  const auto multiplier = [](Point point) {
    const analysis::Portrait* portrait = point.portrait_of(point.groups[0]);
    const std::complex<double> none(missing, missing);
    const bool known = portrait != nullptr && point.groups[0].kind == Kind::periodic;
    return known ? portrait->multiplier.value_or(none) : none;
  };
  columns.add(real_variable("floquet_real", "leading nontrivial Floquet multiplier, real part"),
              [=](Point point, auto) { return multiplier(point).real(); });
  columns.add(
      real_variable("floquet_imag", "leading nontrivial Floquet multiplier, imaginary part"),
      [=](Point point, auto) { return multiplier(point).imag(); });
}

void add_attractors(const study::Study& study, Columns& columns) {
  columns.add(
      count_variable("attractor_count", "distinct attractors reached"),
      [](Point point, auto) { return std::ranges::count_if(point.groups, &Group::is_attractor); });
  const std::vector<Dimension> along{
      {"attractor_index", std::min(study.output().attractors, study.member_count())}};
  const auto add = [&](Variable variable, const std::function<double(Point, const Group&)>& value) {
    const double otherwise = variable.type == Variable::Type::flag ? 0 : missing;
    columns.add(std::move(variable), [=](Point point, std::size_t n) {
      const Group* group = nth_attractor(point, n);
      return group != nullptr ? value(point, *group) : otherwise;
    });
  };
  const auto interval = [](Point point, const Group& group) {
    return analysis::fraction_interval(group.members.size(), point.fates.size());
  };
  add(flag_variable("attractor_kind", "kind of each attractor", analysis::kind_names, along),
      [](Point, const Group& group) { return flag_value(group.kind); });
  add(real_variable("attractor_period", "least period of each attractor", along),
      [](Point point, const Group& group) { return group_mean(point, group, &Fate::period); });
  add(real_variable("basin_fraction", "fraction of the members that reach each attractor", along),
      [](Point point, const Group& group) {
        return 1.0 * group.members.size() / point.fates.size();
      });
  add(real_variable("basin_low", "lower end of the basin fraction's 95% interval", along),
      [=](Point point, const Group& group) { return interval(point, group).first; });
  add(real_variable("basin_high", "upper end of the basin fraction's 95% interval", along),
      [=](Point point, const Group& group) { return interval(point, group).second; });
  for_each_stored_state(study.model(), [&](std::size_t i, const std::string& name) {
    add(real_variable("attractor_" + name + "_liminf",
                      "lower limit of " + name + " on each attractor", along),
        [=](Point point, const Group& group) { return group_liminf(point, group, i); });
    add(real_variable("attractor_" + name + "_limsup",
                      "upper limit of " + name + " on each attractor", along),
        [=](Point point, const Group& group) { return group_limsup(point, group, i); });
  });
}

void add_spectrum(std::size_t count, Columns& columns) {
  const auto exponent = [](Point point, std::size_t n) {
    return mean_of(point.groups[0].members, [&](std::size_t j) {
      const std::vector<double>& spectrum = point.members[j].finding.spectrum;
      return spectrum.empty() ? missing : spectrum[n];
    });
  };
  columns.add(real_variable("lyapunov_spectrum", "Lyapunov exponents", {{"exponent", count}}),
              exponent);
  columns.add(real_variable("kaplan_yorke", "Kaplan-Yorke dimension"), [=](Point point, auto) {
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
      const analysis::Portrait* portrait = point.portrait_of(group);
      std::span<const double> maxima;
      if (portrait != nullptr) maxima = portrait->maxima;
      if (group.kind == Kind::equilibrium || fate.survival == Survival::dies)
        maxima = {&fate.limsup, 1};
      if (turn >= maxima.size()) continue;
      ++found;
      if (n-- == 0) return maxima[turn];
    }
  }
  return missing;
}

void add_members(const study::Study& study, Columns& columns) {
  const std::vector<Dimension> along{{"member", study.member_count()}};
  const auto of = [](double Fate::*quantity) {
    return [=](Point point, std::size_t j) { return point.fates[j].*quantity; };
  };
  columns.add(
      flag_variable("member_kind", "kind of each member's attractor", analysis::kind_names, along),
      [](Point point, std::size_t j) { return flag_value(point.fates[j].kind); });
  columns.add(flag_variable("member_reason", "why a member is undecided or failed",
                            analysis::reason_names, along),
              [](Point point, std::size_t j) { return flag_value(point.fates[j].reason); });
  columns.add(count_variable("member_attractor", "index of each member's attractor", along),
              [](Point point, std::size_t j) {
                double index = 0;
                for (const Group& group : point.groups) {
                  if (!group.is_attractor()) continue;
                  if (std::ranges::binary_search(group.members, j)) return index;
                  ++index;
                }
                return missing;
              });
  columns.add(real_variable("member_period", "each member's least period", along),
              of(&Fate::period));
  columns.add(real_variable("member_lyapunov", "each member's largest exponent", along),
              of(&Fate::lyapunov));
  columns.add(real_variable("member_settle_time", "each member's time to settle", along),
              of(&Fate::settle_time));
  const model::Model& model = study.model();
  for_each_stored_state(model, [&](std::size_t i, const std::string& name) {
    const auto add = [&](const std::string& word, double StateFate::*quantity) {
      columns.add(real_variable("member_" + name + "_" + word,
                                "each member's " + word + " of " + name, along),
                  [=](Point point, std::size_t j) { return point.fates[j].states[i].*quantity; });
    };
    if (i < model.dynamic_count) {
      columns.add(real_variable("member_" + name + "_start", name + " at t = 0", along),
                  [=](Point point, std::size_t j) { return point.members[j].start[i]; });
    }
    add("liminf", &StateFate::liminf);
    add("limsup", &StateFate::limsup);
    add("mean", &StateFate::mean);
    if (!model.states[i].population) return;
    columns.add(count_variable("member_" + name + "_extinct", "1 if " + name + " dies out", along),
                [=](Point point, std::size_t j) {
                  const Survival survival = point.fates[j].states[i].survival;
                  return survival == Survival::unknown ? missing
                                                       : 1.0 * (survival == Survival::dies);
                });
  });
}

}  // namespace

void add_diagnostics(const study::Study& study, Columns& columns) {
  const study::OutputSettings& output = study.output();
  add_verdicts(study.model(), columns);
  add_bounds(study.model(), columns);
  add_commonest_attractor(columns);
  add_attractors(study, columns);
  if (output.exponents > 1) add_spectrum(output.exponents, columns);
  if (output.maxima) {
    const std::string& name = study.model().states[*output.maxima].name;
    columns.add(real_variable(name + "_maxima", "local maxima of " + name,
                              {{"maximum", output.maxima_count}}),
                [state = *output.maxima](Point point, std::size_t n) {
                  return nth_maximum(point, state, n);
                });
  }
  if (output.members) add_members(study, columns);
}

}  // namespace refugia::sweep
