#include "store/packing.hpp"

#include <array>
#include <random>

#include "store/bytes.hpp"
#include "support/catch.hpp"
#include "support/toy_computation.hpp"

using namespace refugia;
using testing::absent;

TEST_CASE("packing keeps every bit") {
  constexpr double inf = std::numeric_limits<double>::infinity();
  const std::array<double, 13> awkward{absent, -absent, 0.0, -0.0, 1,     127,   128,
                                       0.5,    -1,      inf, -inf, 1e300, 5e-324};
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const std::size_t record_size = 1 + random() % 300;
    const std::size_t choices = 1 + random() % awkward.size();
    std::vector<double> records(record_size * (random() % 6));
    for (double& value : records) {
      value = random() % 50 == 0 ? std::bit_cast<double>(random()) : awkward[random() % choices];
    }
    std::vector<double> unpacked(records.size());
    store::unpack(store::pack(records, record_size), record_size, unpacked);
    REQUIRE(testing::same_bits(records, unpacked));
  }
}

TEST_CASE("missing values and repeats take little room") {
  CHECK(store::pack(std::vector<double>(1000, absent), 100).size() == 8);
  CHECK(store::pack(std::vector<double>{3, 0.1, 0.1, 3, 0.1, 0.1}, 3).size() == 1 + 9 + 1 + 1);
}

TEST_CASE("bytes that do not fill the records exactly are refused") {
  const std::string packed = store::pack(std::vector<double>{0.1, 2}, 2);
  std::vector<double> records(2);
  CHECK_THROWS_AS(store::unpack(packed.substr(0, 5), 2, records), store::Malformed);
  CHECK_THROWS_AS(store::unpack(packed + '\0', 2, records), store::Malformed);
  CHECK_THROWS_AS(store::unpack("\xFF", 2, records), store::Malformed);
  CHECK_THROWS_AS(store::unpack("\x82\x01", 2, records), store::Malformed);
}
