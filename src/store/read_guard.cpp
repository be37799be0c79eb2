#include "store/read_guard.hpp"

#include <sys/time.h>
#include <unistd.h>

namespace refugia::store {
namespace {

std::string last_words;

void end_process(int /*signal*/) {
  constexpr int bad_input = 2;
  [[maybe_unused]] const auto written =
      ::write(STDERR_FILENO, last_words.data(), last_words.size());
  ::_exit(bad_input);
}

void set_cpu_timer(long seconds) {
  const itimerval timer{{0, 0}, {seconds, 0}};
  ::setitimer(ITIMER_VIRTUAL, &timer, nullptr);
}

}  // namespace

ReadGuard::ReadGuard(long seconds, const std::string& message) {
  last_words = "refugia: error: " + message + "\n";
  struct sigaction action {};
  action.sa_handler = end_process;
  for (std::size_t i = 0; i < signals.size(); ++i) ::sigaction(signals[i], &action, &before_[i]);
  set_cpu_timer(seconds);
}

ReadGuard::~ReadGuard() {
  set_cpu_timer(0);
  for (std::size_t i = 0; i < signals.size(); ++i) ::sigaction(signals[i], &before_[i], nullptr);
}

}  // namespace refugia::store
