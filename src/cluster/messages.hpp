// What ranks say to each other. Every chunk that is ordered gets exactly one answer.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cluster/communicator.hpp"
#include "store/points.hpp"

namespace refugia::cluster {

/// From rank 0.
struct Order {
  enum class Kind : std::uint8_t {
    compute,
    recall,  ///< give back the chunks not yet begun
    halt,    ///< give up every chunk
    exit,
  };
  Kind kind = Kind::compute;
  store::Range points{};
  int status = 0;                   ///< to exit with
  std::vector<double> locations{};  ///< of the points, if they were chosen in rounds
};

/// To rank 0.
struct Answer {
  enum class Kind : std::uint8_t { finished, returned, interrupted, failed, bad_input };
  Kind kind = Kind::finished;
  store::Range points{};
  double seconds = 0;
  std::string body{};  ///< the packed records, or why it failed
};

/// To rank 0, once, in answer to the job's description.
struct StartupReport {
  Rank rank;
  Answer outcome;  ///< of building its computation
};

std::string encode(const Order& order);
std::string encode(Answer answer);
std::string encode(const StartupReport& report);
Order decode_order(std::string_view bytes);
Answer decode_answer(std::string bytes);
StartupReport decode_startup_report(std::string_view bytes);

/// Call it while handling an exception.
Answer failure_answer(store::Range points);
/// Throws again what `rank` has reported, if that is a failure.
void rethrow_failure(int rank, const Answer& answer);

}  // namespace refugia::cluster
