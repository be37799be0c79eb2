// What to tell the user of members that stayed undecided or failed.
#pragma once

#include <string_view>

namespace refugia::run {

/// What a member's reason for being undecided or failed means, and what to do about it.
std::string_view advice_on(std::string_view reason);
/// What to add to it where a longer run may help.
std::string_view advice_on_horizon(std::string_view reason, bool automatic);

}  // namespace refugia::run
