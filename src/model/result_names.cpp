#include "model/result_names.hpp"

#include <fmt/core.h>

#include <vector>

namespace refugia::model {
namespace {

std::set<std::string> fixed_result_names() {
  return {"point",
          "member",
          "time",
          "rank",
          "timing",
          "failure",
          "attractor_index",
          "exponent",
          "maximum",
          "verdict",
          "attractor",
          "reason",
          "undecided_members",
          "failed_members",
          "period",
          "floquet_real",
          "floquet_imag",
          "lyapunov",
          "lyapunov_error",
          "lyapunov_spectrum",
          "kaplan_yorke",
          "settle_time",
          "steps",
          "attractor_count",
          "attractor_kind",
          "attractor_period",
          "basin_fraction",
          "basin_low",
          "basin_high",
          "member_kind",
          "member_reason",
          "member_attractor",
          "member_period",
          "member_lyapunov",
          "member_settle_time",
          "root_real",
          "root_imag",
          "boundary_root_real",
          "equilibrium_count",
          "boundary_count",
          "singular_count"};
}

std::vector<std::string> variables_of_state(const std::string& state) {
  std::vector<std::string> names;
  for (const char* suffix : {"liminf", "limsup", "mean", "extinct", "decay_rate", "amplitude",
                             "maxima", "equilibrium", "boundary_equilibrium", "invasion_rate"}) {
    names.push_back(fmt::format("{}_{}", state, suffix));
  }
  for (const char* suffix : {"liminf", "limsup"})
    names.push_back(fmt::format("attractor_{}_{}", state, suffix));
  for (const char* suffix : {"start", "liminf", "limsup", "mean", "extinct"}) {
    names.push_back(fmt::format("member_{}_{}", state, suffix));
  }
  return names;
}

std::vector<std::string> variables_of_claim(const std::string& claim) {
  const std::string name = "claim_" + claim;
  return {name, name + "_margin", name + "_witness", name + "_conclusion"};
}

}  // namespace

ResultNames::ResultNames(const Model& model) : names_(fixed_result_names()) {
  for (const State& state : model.states) {
    for (const std::string& name : variables_of_state(state.name)) names_.insert(name);
  }
  for (const Claim& claim : model.claims) {
    for (const std::string& name : variables_of_claim(claim.name)) names_.insert(name);
  }
  for (const Output& output : model.outputs) names_.insert(output.name);
}

void ResultNames::add(const Entry& place, const std::string& name, const std::string& remedy) {
  if (!names_.insert(name).second)
    place.fail(fmt::format("result files already use the name '{}'; {}", name, remedy));
}

void ResultNames::add_state(const Entry& state) {
  // Only trajectories are stored under the state's own name.
  if (state.key == "point" || state.key == "member" || state.key == "time" ||
      state.key == "failure" || state.key == "timing")
    add(state, state.key, "rename the state");
  for (const std::string& name : variables_of_state(state.key))
    add(state, name, "rename the state");
}

void ResultNames::add_output(const Entry& output) { add(output, output.key, "rename the output"); }

void ResultNames::add_claim(const Entry& claim) {
  for (const std::string& name : variables_of_claim(claim.key))
    add(claim, name, "rename the claim");
}

void ResultNames::add_axis(const Entry& place, const std::string& parameter) {
  add(place, parameter, "to sweep this parameter, rename it in the model");
}

}  // namespace refugia::model
