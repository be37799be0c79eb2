#include "store/packing.hpp"

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "store/bytes.hpp"

namespace refugia::store {
namespace {

// Each value, or run of values, starts with one byte. Those below 128 stand for that integer.
constexpr unsigned tag_missing = 128;
constexpr unsigned tag_raw = 129;    // eight bytes follow
constexpr unsigned tag_again = 130;  // the value just before
// tag_again + n: the next n values are as in the record before. Before the first, all are missing.
static_assert(tag_again + most_values_per_byte == 255);

constexpr double packed_nan = std::numeric_limits<double>::quiet_NaN();

bool same_value(double a, double b) {
  return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) ||
         (std::isnan(a) && std::isnan(b));
}

double in_record_before(std::span<const double> values, std::size_t i, std::size_t record_size) {
  return i < record_size ? packed_nan : values[i - record_size];
}

void pack_value(std::string& bytes, std::span<const double> values, std::size_t i) {
  const double value = values[i];
  if (std::isnan(value)) {
    bytes.push_back(static_cast<char>(tag_missing));
  } else if (!std::signbit(value) && value < tag_missing && value == static_cast<int>(value)) {
    bytes.push_back(static_cast<char>(value));
  } else if (i > 0 && same_value(value, values[i - 1])) {
    bytes.push_back(static_cast<char>(tag_again));
  } else {
    bytes.push_back(static_cast<char>(tag_raw));
    put(bytes, value);
  }
}

}  // namespace

std::string pack(std::span<const double> records, std::size_t record_size) {
  std::string bytes;
  bytes.reserve(2 * records.size());
  for (std::size_t i = 0; i < records.size();) {
    std::size_t run = 0;
    while (run < most_values_per_byte && i + run < records.size() &&
           same_value(records[i + run], in_record_before(records, i + run, record_size))) {
      ++run;
    }
    if (run > 0) {
      bytes.push_back(static_cast<char>(tag_again + run));
      i += run;
    } else {
      pack_value(bytes, records, i++);
    }
  }
  return bytes;
}

void unpack(std::string_view bytes, std::size_t record_size, std::span<double> records) {
  ByteReader reader(bytes);
  for (std::size_t i = 0; i < records.size(); ++i) {
    const unsigned tag = reader.get<std::uint8_t>();
    if (tag < tag_missing) {
      records[i] = tag;
    } else if (tag == tag_missing) {
      records[i] = packed_nan;
    } else if (tag == tag_raw) {
      records[i] = reader.get<double>();
    } else if (tag == tag_again) {
      if (i == 0) throw Malformed("packed records start with a repeat");
      records[i] = records[i - 1];
    } else {
      const std::size_t end = i + (tag - tag_again);
      if (end > records.size()) throw Malformed("a run passes the end of the packed records");
      for (std::size_t j = i; j < end; ++j) records[j] = in_record_before(records, j, record_size);
      i = end - 1;
    }
  }
  if (!reader.rest().empty()) throw Malformed("bytes follow the packed records");
}

}  // namespace refugia::store
