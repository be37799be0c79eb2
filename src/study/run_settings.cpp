#include "study/run_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formula/parser.hpp"
#include "study/spacing.hpp"

namespace refugia::study {
namespace {

constexpr std::size_t default_time_count = 1001;

double number_between(const Entry& entry, double least, double most) {
  const double value = entry.as_number();
  if (value < least || value > most)
    entry.fail_expecting(fmt::format("a number from {:g} to {:g}", least, most));
  return value;
}

void read_solver(const Entry& section, solver::Settings& solver) {
  section.allow_only({solver_keys.begin(), solver_keys.end()});
  if (const Entry* e = section.find("t_end")) solver.t_end = number_between(*e, 1e-30, 1e30);
  if (const Entry* e = section.find("rtol")) solver.rtol = number_between(*e, 1e-14, 0.1);
  if (const Entry* e = section.find("atol")) solver.atol = number_between(*e, 0, 1e30);
  if (const Entry* e = section.find("early_stop")) solver.early_stop = e->as_boolean();
  if (const Entry* e = section.find("max_step")) solver.max_step = number_between(*e, 1e-30, 1e30);
  if (const Entry* e = section.find("max_steps"))
    solver.max_steps = e->as_whole(1, 1'000'000'000'000'000);
}

std::size_t state_named_by(const Entry& entry, const model::Model& model) {
  std::vector<std::string> names;
  for (const model::State& state : model.states) {
    if (!state.hidden) names.push_back(state.name);
  }
  const std::optional<std::size_t> state =
      model.find_state(formula::plain_name(entry.as_text()).value_or(""));
  if (state && !model.states[*state].hidden) return *state;
  entry.fail(fmt::format("the model has no state '{}'{}", entry.text,
                         formula::suggestion(entry.text, names)));
}

void read_output(const Entry& section, const model::Model& model, OutputSettings& output) {
  section.allow_only({"members", "times", "attractors", "exponents", "maxima", "maxima_count"});
  if (const Entry* e = section.find("members")) output.members = e->as_boolean();
  if (const Entry* e = section.find("attractors")) output.attractors = e->as_whole(1, 1000);
  if (const Entry* e = section.find("exponents")) output.exponents = e->as_whole(1, 64);
  if (const Entry* e = section.find("maxima")) output.maxima = state_named_by(*e, model);
  if (const Entry* e = section.find("maxima_count")) output.maxima_count = e->as_whole(1, 100'000);
}

bool was_overridden(const Entry& entry) {
  return entry.from_command_line ||
         std::any_of(entry.children.begin(), entry.children.end(), was_overridden);
}

/// Sets the times and gives their resolved text, or nothing if none is left. Where they pass t_end,
/// whichever of the two came from the command line prevails.
std::string read_times(const Entry& entry, const Entry* t_end, RunSettings& settings,
                       text::Notices& notices) {
  std::vector<double>& times = settings.output.times;
  const bool is_single = entry.kind != Entry::Kind::table && entry.kind != Entry::Kind::list;
  times = is_single ? std::vector{entry.as_number()} : read_axis_values(entry, notices);
  std::sort(times.begin(), times.end());
  if (times.front() < 0)
    entry.fail(fmt::format("the time {} is before the start; times begin at 0", times.front()));
  double& end = settings.solver.t_end;
  if (t_end == nullptr || (was_overridden(entry) && !t_end->from_command_line))
    end = std::max(end, times.back());
  if (t_end == nullptr || times.back() <= end) {
    return entry.kind == Entry::Kind::table ? read_spacing(entry, true).to_toml()
                                            : text::toml_numbers(times);
  }
  if (!t_end->from_command_line || was_overridden(entry)) {
    entry.fail(fmt::format("the time {} is after solver.t_end = {}; raise t_end or leave it out",
                           times.back(), end));
  }
  notices.push_back(
      entry.located(fmt::format("the times after solver.t_end = {} are left out", end)));
  times.erase(std::upper_bound(times.begin(), times.end(), end), times.end());
  return times.empty() ? "" : text::toml_numbers(times);
}

// A map has every generation, as any stride could hide a cycle.
std::vector<double> default_times(const solver::Settings& solver, bool is_map) {
  constexpr double most_generations = 100'000;
  if (!is_map) return Spacing{0, solver.t_end, false, default_time_count}.values();
  const double last = solver.automatic_horizon ? default_time_count - 1 : std::floor(solver.t_end);
  std::vector<double> times(static_cast<std::size_t>(std::min(last, most_generations)) + 1);
  std::iota(times.begin(), times.end(), std::max(last - most_generations, 0.0));
  return times;
}

std::string settings_text(const RunSettings& settings, const std::string& times,
                          const model::Model& model) {
  const solver::Settings& solver = settings.solver;
  const OutputSettings& output = settings.output;
  std::string text =
      solver.automatic_horizon
          ? fmt::format("\n[solver]\n# t_end: from the model's time scales, and {} for solve\n",
                        solver.t_end)
          : fmt::format("\n[solver]\nt_end = {}\n", solver.t_end);
  text += fmt::format("rtol = {}\natol = {}\nearly_stop = {}\nmax_steps = {}\n", solver.rtol,
                      solver.atol, solver.early_stop, solver.max_steps);
  if (solver.max_step != solver::Settings{}.max_step)
    text += fmt::format("max_step = {}\n", solver.max_step);
  text += fmt::format("\n[output]\nmembers = {}\nattractors = {}\nexponents = {}\n", output.members,
                      output.attractors, output.exponents);
  if (output.maxima) text += fmt::format("maxima = \"{}\"\n", model.states[*output.maxima].name);
  text += fmt::format("maxima_count = {}\n", output.maxima_count);
  // Left unset, the default times follow t_end when that is overridden later.
  if (times.empty() && model.is_map) return text + "# times: every generation\n";
  return text + (times.empty() ? fmt::format("# times: {} from 0 to t_end\n", default_time_count)
                               : "times = " + times + '\n');
}

}  // namespace

double tolerance_in(const Entry& document) {
  solver::Settings settings;
  if (const Entry* section = document.find("solver")) read_solver(*section, settings);
  return settings.rtol;
}

RunSettings read_run_settings(const Context& context) {
  RunSettings settings;
  const Entry* const solver = context.document.find("solver");
  if (solver != nullptr) read_solver(*solver, settings.solver);
  settings.solver.automatic_horizon = solver == nullptr || solver->find("t_end") == nullptr;
  std::string times;
  if (const Entry* output = context.document.find("output")) {
    read_output(*output, context.model, settings.output);
    if (const Entry* entry = output->find("times")) {
      times = read_times(*entry, solver != nullptr ? solver->find("t_end") : nullptr, settings,
                         context.notices);
    }
  }
  settings.output.times_given = !times.empty();
  if (times.empty()) settings.output.times = default_times(settings.solver, context.model.is_map);
  settings.toml = settings_text(settings, times, context.model);
  return settings;
}

}  // namespace refugia::study
