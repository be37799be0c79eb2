#pragma once

#include <set>
#include <string>

#include "model/entry.hpp"
#include "refugia/model/model.hpp"

namespace refugia::model {

/// The variables and dimensions that result files may hold, so that a clash is refused before the
/// work and not when it is stored. Each `add` takes its entry's key, and refuses a clash.
class ResultNames {
 public:
  /// With those of the model's states, outputs and claims so far.
  explicit ResultNames(const Model& model);

  void add_state(const Entry& state);
  void add_output(const Entry& output);
  void add_claim(const Entry& claim);
  void add_axis(const Entry& place, const std::string& parameter);

 private:
  void add(const Entry& place, const std::string& name, const std::string& remedy);

  std::set<std::string> names_;
};

}  // namespace refugia::model
