// What a method that steps one lane at a time is given, and what it must leave behind.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "solver/rows.hpp"

namespace refugia::solver {

struct JacobianEntry {
  std::size_t rate, state;
  double value;
};

/// The equation during one attempt. Lagged values are part of its dependence on the time.
class VectorField {
 public:
  virtual ~VectorField() = default;
  /// The rates and then the event functions, valid until the next call.
  virtual std::span<const double> evaluate(double time, std::span<const double> states,
                                           bool at_step_end) = 0;
  /// Entries for the same place add up. Returns false if differences must serve instead.
  virtual bool jacobian(double time, std::span<const double> states,
                        std::vector<JacobianEntry>& entries) = 0;
};

class Stepper {
 public:
  virtual ~Stepper() = default;
  /// Tries the step that is planned in the column. As SimdRoutines::attempt does, it leaves there
  /// the error, and the values, rates and event functions at the end, and the dense output.
  virtual void attempt(VectorField& field, const Column& column) = 0;
};

}  // namespace refugia::solver
