#include "cli/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <utility>

#include "run/wording.hpp"

namespace refugia::cli {
namespace {

constexpr std::string_view clear_line = "\r\033[K";
bool bar_is_drawn = false;

void erase_bar() {
  if (std::exchange(bar_is_drawn, false)) std::cerr << clear_line;
}

bool errors_reach_terminal() {
  const char* kind = std::getenv("TERM");
  if (kind != nullptr && std::string_view(kind) == "dumb") return false;
  if (::isatty(STDERR_FILENO) != 0) return true;
  // mpirun passes our standard error through a pipe to its own.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return false;
  std::error_code ignored;
  const auto target = [&](int process) {
    return std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", process), ignored).string();
  };
  return target(::getpid()).starts_with("pipe:") && target(::getppid()).starts_with("/dev/pts/");
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void print(std::string_view text) {
  erase_bar();
  std::cout << text << (text.empty() || text.ends_with('\n') ? "" : "\n") << std::flush;
}

void say(std::string_view message) {
  erase_bar();
  std::cerr << fmt::format("refugia: {}{}", message, message.ends_with('\n') ? "" : "\n");
}

void warn(std::string_view message) { say(fmt::format("warning: {}", message)); }

Progress::Progress(std::uint64_t done)
    : terminal_(errors_reach_terminal()), due_(terminal_ ? 0.3 : 5), samples_{{0, done}} {}

Progress::~Progress() { erase_bar(); }

void Progress::update(std::uint64_t done, std::uint64_t total, std::size_t rounds) {
  total_ = total;
  rounds_ = rounds;
  const Sample now{cluster::seconds_since(start_), done};
  sample(now);
  if (now.seconds < due_) return;
  if (terminal_) {
    due_ = now.seconds + 0.2;
    draw_bar(now);
  } else {
    constexpr double longest_silence = 600;
    due_ = now.seconds + std::min(now.seconds, longest_silence);
    say(describe(now));
  }
}

void Progress::sample(Sample now) {
  if (now.done > samples_.back().done && now.seconds > 1.02 * samples_.back().seconds) {
    samples_.push_back(now);
  }
  while (samples_.size() > 2 && samples_[1].seconds < samples_.back().seconds / 2) {
    samples_.pop_front();
  }
}

std::string Progress::describe(Sample now) const {
  std::string text = rounds_ > 0 ? run::rounds_in_words(now.done, total_, rounds_)
                                 : run::fraction_in_words(now.done, total_);
  if (samples_.size() > 1 && now.done < total_) {
    const double rate = static_cast<double>(samples_.back().done - samples_.front().done) /
                        (samples_.back().seconds - samples_.front().seconds);
    text += ", " +
            (rounds_ > 0 ? run::rate_in_words(rate) : run::pace_in_words(rate, total_ - now.done));
  }
  return text;
}

void Progress::draw_bar(Sample now) const {
  const std::size_t width = terminal_width() - 1;
  const std::size_t cells = std::min<std::size_t>(width / 8 + (width > 100 ? 16 : 2), 40);
  const auto filled =
      static_cast<std::size_t>(static_cast<double>(cells * now.done) /
                               static_cast<double>(std::max<std::uint64_t>(total_, 1)));
  const std::string line = fmt::format("[{}{}] {}", std::string(filled, '#'),
                                       std::string(cells - filled, '.'), describe(now));
  std::cerr << fmt::format("{}{}", clear_line, line.substr(0, width));
  bar_is_drawn = true;
}

void ConsoleReporter::note(std::string_view message) {
  if (!quiet_) say(message);
}

void ConsoleReporter::warn(std::string_view message) { cli::warn(message); }

void ConsoleReporter::progress(std::uint64_t done, std::uint64_t total) {
  progress_in_rounds(done, total, 0);
}

void ConsoleReporter::progress_in_rounds(std::uint64_t done, std::uint64_t chosen,
                                         std::size_t rounds) {
  if (quiet_) return;
  if (!progress_) progress_.emplace(done);
  progress_->update(done, chosen, rounds);
}

}  // namespace refugia::cli
