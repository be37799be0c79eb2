#pragma once

#include <stdexcept>
#include <string>

namespace refugia {

/// A fault in what the user gave. The message names the place and the remedy; the program exits 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  InputError(const std::string& file, long line, const std::string& message)
      : std::runtime_error(file + (line > 0 ? ":" + std::to_string(line) : "") + ": " + message) {}
};

}  // namespace refugia
