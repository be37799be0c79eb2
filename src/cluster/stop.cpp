#include "cluster/stop.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <cmath>
#include <csignal>
#include <utility>

namespace refugia::cluster {
namespace {

constexpr std::array<std::pair<int, const char*>, 5> stop_signals{{{SIGUSR1, "SIGUSR1"},
                                                                   {SIGTERM, "SIGTERM"},
                                                                   {SIGINT, "SIGINT"},
                                                                   {SIGHUP, "SIGHUP"},
                                                                   {SIGXCPU, "SIGXCPU"}}};

std::atomic<int> noted_signal{0};
static_assert(std::atomic<int>::is_always_lock_free);

void note_signal(int number) { noted_signal = number; }

/// Takes a number that is not negative off the front.
std::optional<double> take_amount(std::string_view& text) {
  double amount = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), amount);
  if (result.ec != std::errc{} || !std::isfinite(amount) || std::signbit(amount)) {
    return std::nullopt;
  }
  text.remove_prefix(result.ptr - text.data());
  return amount;
}

/// Adds up `first` and the fields after it in `rest`, each behind a colon.
std::optional<double> clock_seconds(double first, std::string_view rest, double first_unit) {
  double unit = first_unit;
  double seconds = first * unit;
  while (!rest.empty()) {
    if (rest.front() != ':' || unit < 60) return std::nullopt;
    rest.remove_prefix(1);
    const std::optional<double> field = take_amount(rest);
    if (!field) return std::nullopt;
    unit /= 60;
    seconds += *field * unit;
  }
  return seconds;
}

}  // namespace

void catch_stop_signals() {
  for (const auto& [number, name] : stop_signals) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    if (number == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
    action = {};
    action.sa_handler = note_signal;
    action.sa_flags = number == SIGINT ? SA_RESTART | SA_RESETHAND : SA_RESTART;
    sigaction(number, &action, nullptr);
  }
  // A closed log and a limit on file size should be failed writes, not sudden deaths.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

std::optional<std::string> stop_signal() {
  for (const auto& [number, name] : stop_signals) {
    if (number == noted_signal) return name;
  }
  return std::nullopt;
}

Deadline deadline_after(Clock::time_point start, double seconds, std::string name) {
  constexpr double longest = 1e9;  // more would overflow the clock
  const std::chrono::duration<double> span(std::min(seconds, longest));
  return {start + std::chrono::duration_cast<Clock::duration>(span), std::move(name)};
}

std::optional<double> parse_seconds(std::string_view text) {
  const std::optional<double> first = take_amount(text);
  if (!first || text.empty() || text == "s") return first;
  if (text == "m" || text == "min") return *first * 60;
  if (text == "h") return *first * 3600;
  if (text == "d") return *first * 86400;
  if (text.front() != '-') {
    return clock_seconds(*first, text, std::ranges::count(text, ':') == 1 ? 60 : 3600);
  }
  text.remove_prefix(1);
  const std::optional<double> hours = take_amount(text);
  return hours ? clock_seconds(*first * 24 + *hours, text, 3600) : std::nullopt;
}

}  // namespace refugia::cluster
