// From typeset characters to those that formulas and TOML use.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace refugia::formula {

/// A formula in ASCII, as far as its characters have a plain form.
struct PlainText {
  std::string text;
  std::vector<std::size_t> offsets;  ///< where each byte, and the end, is in the original
};

/// Spells out what comes with a formula pasted from a paper: signs, Greek and italic letters,
/// superscripts, subscripts and special spaces.
PlainText to_plain_text(std::string_view utf8);

}  // namespace refugia::formula
