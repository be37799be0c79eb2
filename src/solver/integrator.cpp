#include "solver/integrator.hpp"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <array>
#include <bit>

#include "solver/history/lane_lookback.hpp"
#include "solver/step/rosenbrock.hpp"
#include "solver/step/simd_routines.hpp"
#include "solver/track.hpp"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace refugia::solver {
namespace {

static_assert(Integrator::lane_count == lane_count);

/// Denormal numbers are slow, and the gauge keeps all that matters far above them.
class FlushDenormals {
#ifdef __SSE2__
 public:
  FlushDenormals() { _mm_setcsr(saved_ | flush_to_zero | denormals_are_zero); }
  ~FlushDenormals() { _mm_setcsr(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  static constexpr unsigned flush_to_zero = 0x8000, denormals_are_zero = 0x40;
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace

class Integrator::Implementation {
 public:
  explicit Implementation(const System& system)
      : owner_(system),
        system_(system.compiled()),
        reals_(hwy::AllocateAligned<double>(system_.rows.real_rows() * lane_count)),
        integers_(hwy::AllocateAligned<std::int64_t>(system_.rows.integer_rows() * lane_count)),
        lanes_{&system_, reals_.get(), integers_.get(), spare_.data(), &lookback_} {
    std::fill_n(reals_.get(), system_.rows.real_rows() * lane_count, 1.0);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      tracks_[lane] = std::make_unique<Track>(system_, constants_, lane, lanes_.column(lane));
    }
  }

  bool run(Client& client, const std::atomic<bool>* stop) {
    [[maybe_unused]] const FlushDenormals flush;
    simd_ = select_simd_routines();
    lanes_.machine_stages =
        is_machine_code_allowed() ? system_.machine_stages(simd_.vector_size) : nullptr;
    client_ = &client;
    stop_ = stop;
    exhausted_ = false;
    for (std::size_t lane = 0; lane < lane_count; ++lane) vacate(lane);
    for (std::size_t lane = 0; lane < lane_count; ++lane) refill(lane);

    const LaneMask supervised = system_.is_supervised() ? ~LaneMask{0} : 0;
    while (lanes_.busy != 0 && !is_stopped()) {
      if (stiff_ != 0) {
        step_stiff_lane(std::countr_zero(stiff_));
      } else {
        const LaneMask flagged = simd_.attempt(lanes_);
        finish_attempts(lanes_.busy, (flagged | needing_rates_ | supervised) & lanes_.busy);
      }
      if (exhausted_) close_ranks();
    }
    return lanes_.busy == 0 && exhausted_;
  }

 private:
  [[nodiscard]] bool is_stopped() const {
    return stop_ != nullptr && stop_->load(std::memory_order_relaxed);
  }

  void finish_attempts(LaneMask attempted, LaneMask reviewed) {
    LaneMask held = 0, called = 0;
    for_each_lane(reviewed, [&](std::size_t lane) {
      const Track::Review review = tracks_[lane]->review();
      if (review == Track::Review::hold) held |= bit(lane);
      if (review == Track::Review::judge_and_call || tracks_[lane]->outcome()) called |= bit(lane);
      note_modes(lane);
    });
    called |= simd_.conclude(lanes_, attempted & ~held, held);
    for_each_lane(called, [&](std::size_t lane) { call(lane); });
  }

  // The other lanes wait, as there is nothing that they could share with it.
  void step_stiff_lane(std::size_t lane) {
    if (!rosenbrock_) rosenbrock_.emplace(system_);
    simd_.plan(lanes_, lane);
    rosenbrock_->attempt(*tracks_[lane]);
    finish_attempts(bit(lane), bit(lane));
  }

  void call(std::size_t lane) {
    Track& track = *tracks_[lane];
    const bool wanted = track.outcome() || !track.handle_events() || client_->observe(track);
    if (wanted && !track.outcome()) return note_modes(lane);
    if (const auto outcome = track.outcome(); wanted && outcome) client_->end(track, *outcome);
    refill(lane);
  }

  void refill(std::size_t lane) {
    Track& track = *tracks_[lane];
    while (!exhausted_ && !is_stopped()) {
      exhausted_ = !client_->fill(track);
      if (exhausted_) break;
      if (const auto outcome = track.outcome()) {
        client_->end(track, *outcome);
      } else {
        lanes_.busy |= bit(lane);
        return note_modes(lane);
      }
    }
    vacate(lane);
  }

  void note_modes(std::size_t lane) {
    const auto assign = [&](LaneMask& mask, bool on) {
      mask = (mask & ~bit(lane)) | (on ? bit(lane) : 0);
    };
    assign(needing_rates_, tracks_[lane]->needs_rates());
    assign(stiff_, tracks_[lane]->is_stiff());
    assign(lanes_.tracking_extents, tracks_[lane]->is_tracking_extents());
  }

  // A vacant lane takes null steps on the spare history.
  void vacate(std::size_t lane) {
    for (LaneMask* mask : {&lanes_.busy, &needing_rates_, &stiff_, &lanes_.tracking_extents}) {
      *mask &= ~bit(lane);
    }
    const Column column = lanes_.column(lane);
    column[row::wanted_step] = 0;
    for (std::size_t i = 0; i < system_.rows.integer_rows(); ++i) column.integer(i) = 0;
    for (std::size_t ring = 0; ring < system_.rows.rings; ++ring) {
      column.integer(system_.rows.ring_address(ring)) =
          reinterpret_cast<std::intptr_t>(spare_.data());
    }
  }

  // Moves the last members to the first lanes, so that the SIMD routines can skip the rest.
  void close_ranks() {
    while ((lanes_.busy & (lanes_.busy + 1)) != 0) {
      const std::size_t from = std::bit_width(lanes_.busy) - 1, to = std::countr_one(lanes_.busy);
      const Column source = lanes_.column(from), target = lanes_.column(to);
      for (std::size_t i = 0; i < system_.rows.real_rows(); ++i) target[i] = source[i];
      for (std::size_t i = 0; i < system_.rows.integer_rows(); ++i)
        target.integer(i) = source.integer(i);
      std::swap(tracks_[from], tracks_[to]);
      tracks_[from]->move_to(source);
      tracks_[to]->move_to(target);
      vacate(from);
      lanes_.busy |= bit(to);
      note_modes(to);
    }
  }

  System owner_;
  const CompiledSystem& system_;
  hwy::AlignedFreeUniquePtr<double[]> reals_;
  hwy::AlignedFreeUniquePtr<std::int64_t[]> integers_;
  std::array<Piece, 2> spare_{};
  Constants constants_;
  Tracks tracks_;
  SimdRoutines simd_{};
  Lanes lanes_;
  LaneLookback lookback_{lanes_, tracks_, simd_};
  std::optional<Rosenbrock> rosenbrock_;
  LaneMask needing_rates_ = 0, stiff_ = 0;
  Client* client_ = nullptr;
  const std::atomic<bool>* stop_ = nullptr;
  bool exhausted_ = false;
};

Integrator::Integrator(const System& system)
    : implementation_(std::make_unique<Implementation>(system)) {}
Integrator::~Integrator() = default;

bool Integrator::run(Client& client, const std::atomic<bool>* stop) {
  return implementation_->run(client, stop);
}

}  // namespace refugia::solver
