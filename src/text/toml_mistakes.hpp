// Mends or explains the common mistakes in TOML, such as curly quotes and decimal commas.
#pragma once

#include <string>
#include <string_view>

namespace refugia::text {

/// Outside strings and comments, makes curly quotes, special spaces, typographic signs and Greek
/// letters plain. Valid TOML is left as it is, and so are the line numbers.
std::string with_plain_syntax(std::string_view text);

/// The first line with a dotted key of more than `most` parts, or 0.
long line_of_deep_key(std::string_view text, int most);

/// "; REMEDY" for a line that was refused, or nothing if the mistake is not a common one.
std::string remedy_for(std::string_view line);

}  // namespace refugia::text
