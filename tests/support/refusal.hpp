#pragma once

#include <string>

#include "refugia/formula/input_error.hpp"
#include "support/catch.hpp"

/// Checks that the action is refused as bad input, with a message that holds `expected`.
template <class Action>
void check_refused(const Action& action, const std::string& expected) {
  std::string message = "(it was accepted)";
  try {
    action();
  } catch (const refugia::InputError& error) {
    message = error.what();
  }
  INFO("expected: " << expected << "\nmessage: " << message);
  CHECK(message.find(expected) != std::string::npos);
}
