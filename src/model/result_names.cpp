#include "model/result_names.hpp"

#include <fmt/core.h>

namespace refugia::model {

record::ResultNames result_names_of(const Model& model) {
  record::ResultNames names;
  for (const State& state : model.states) names.add_state(state.name);
  for (const Claim& claim : model.claims) names.add_claim(claim.name);
  for (const Output& output : model.outputs) names.add(output.name);
  return names;
}

void refuse_clash(const record::ResultNames::Clash& clash, const text::Entry& place,
                  const std::string& remedy) {
  if (clash) place.fail(fmt::format("result files already use the name '{}'; {}", *clash, remedy));
}

}  // namespace refugia::model
