#include "cluster/messages.hpp"

#include <new>
#include <stdexcept>
#include <utility>

#include "refugia/formula/input_error.hpp"
#include "store/bytes.hpp"

namespace refugia::cluster {

using store::ByteReader;
using store::put;

std::string encode(const Order& order) {
  std::string bytes;
  put(bytes, order.kind);
  put(bytes, order.points.first);
  put(bytes, order.points.count);
  put(bytes, order.status);
  for (const double value : order.locations) put(bytes, value);
  return bytes;
}

Order decode_order(std::string_view bytes) {
  ByteReader reader(bytes);
  Order order{reader.get<Order::Kind>(),
              {reader.get<std::uint64_t>(), reader.get<std::uint64_t>()},
              reader.get<int>()};
  while (!reader.rest().empty()) order.locations.push_back(reader.get<double>());
  return order;
}

// The body comes first, so that neither side copies it.
std::string encode(Answer answer) {
  std::string bytes = std::move(answer.body);
  const std::uint64_t body_size = bytes.size();
  put(bytes, answer.kind);
  put(bytes, answer.points.first);
  put(bytes, answer.points.count);
  put(bytes, answer.seconds);
  put(bytes, body_size);
  return bytes;
}

Answer decode_answer(std::string bytes) {
  const std::string_view all = bytes;
  const auto body_size = ByteReader(all.substr(all.size() - 8)).get<std::uint64_t>();
  ByteReader reader(all.substr(body_size));
  Answer answer{reader.get<Answer::Kind>(),
                {reader.get<std::uint64_t>(), reader.get<std::uint64_t>()},
                reader.get<double>()};
  bytes.resize(body_size);
  answer.body = std::move(bytes);
  return answer;
}

std::string encode(const StartupReport& report) {
  std::string bytes;
  put(bytes, report.rank.threads);
  put(bytes, report.rank.cpus);
  put(bytes, report.rank.sharers);
  store::put_text(bytes, report.rank.instruction_set);
  return bytes + encode(report.outcome);
}

StartupReport decode_startup_report(std::string_view bytes) {
  ByteReader reader(bytes);
  return {{reader.get<int>(), reader.get<int>(), reader.get<int>(), reader.text()},
          decode_answer(std::string(reader.rest()))};
}

Answer failure_answer(store::Range points) {
  try {
    throw;
  } catch (const InputError& error) {
    return {Answer::Kind::bad_input, points, 0, error.what()};
  } catch (const std::bad_alloc&) {
    return {Answer::Kind::failed, points, 0, "out of memory"};
  } catch (const std::exception& error) {
    return {Answer::Kind::failed, points, 0, error.what()};
  }
}

void rethrow_failure(int rank, const Answer& answer) {
  const auto message = [&] {
    return (rank == 0 ? "" : "on rank " + std::to_string(rank) + ": ") + answer.body;
  };
  if (answer.kind == Answer::Kind::bad_input) throw InputError(message());
  if (answer.kind == Answer::Kind::failed) throw std::runtime_error(message());
}

}  // namespace refugia::cluster
