#include "solver/integrator.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "solver/lane_rows.hpp"
#include "solver/member.hpp"
#include "solver/member_fallback.hpp"
#include "solver/step/rosenbrock.hpp"
#include "solver/step/simd_routines.hpp"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace refugia::solver {
namespace {

static_assert(Integrator::lane_count == lane_count);

/// Denormal numbers are slow, and scaling keeps all that matters far above them.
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
#elif defined(__aarch64__)
 public:
  FlushDenormals() {
    asm volatile("mrs %0, fpcr" : "=r"(saved_));
    set_control(saved_ | flush_to_zero);
  }
  ~FlushDenormals() { set_control(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  static void set_control(std::uint64_t bits) {
    asm volatile("msr fpcr, %0" : : "r"(bits) : "memory");
  }

  static constexpr std::uint64_t flush_to_zero = 1U << 24U;  // of operands and of results
  std::uint64_t saved_ = 0;
#endif
};

}  // namespace

class Integrator::Implementation {
 public:
  explicit Implementation(const System& system)
      : owner_(system),
        system_(system.compiled()),
        rows_(system_.rows),
        lanes_{&system_, rows_.column(0).reals, rows_.column(0).integers, spare_.data(),
               &fallback_} {
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      members_[lane] = std::make_unique<Member>(system_, constants_, rows_.column(lane));
      slots_[lane] = lane;
    }
  }

  bool run(Client& client, const std::atomic<bool>* stop) {
    [[maybe_unused]] const FlushDenormals flush;
    simd_ = select_simd_routines();
    lanes_.machine_stages = is_machine_code_allowed() && !system_.is_map
                                ? system_.machine_stages(simd_.vector_size)
                                : nullptr;
    client_ = &client;
    stop_ = stop;
    exhausted_ = false;
    for (std::size_t lane = 0; lane < lane_count; ++lane) vacate(lane);
    for (std::size_t lane = 0; lane < lane_count; ++lane) refill(lane);

    while (lanes_.busy != 0 && !is_stopped()) {
      if (stiff_ != 0) {
        step_stiff_lane(std::countr_zero(stiff_));
      } else {
        const LaneMask flagged =
            system_.is_map ? simd_.iterate(lanes_) | lanes_.extended : simd_.attempt(lanes_);
        finish_attempts(lanes_.busy, (flagged | needing_review_) & lanes_.busy);
      }
      if (exhausted_) compact();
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
      const Member::Review review = members_[lane]->review_attempt();
      if (review == Member::Review::hold) held |= bit(lane);
      if (review == Member::Review::judge_and_call || members_[lane]->outcome())
        called |= bit(lane);
      note_modes(lane);
    });
    called |= simd_.conclude(lanes_, attempted & ~held, held);
    for_each_lane(called, [&](std::size_t lane) { attend_to(lane); });
  }

  // The other lanes wait, as there is nothing that they could share with it.
  void step_stiff_lane(std::size_t lane) {
    if (!stiff_stepper_) stiff_stepper_ = make_rosenbrock(system_);
    simd_.plan(lanes_, lane);
    members_[lane]->attempt(*stiff_stepper_);
    finish_attempts(bit(lane), bit(lane));
  }

  void attend_to(std::size_t lane) {
    Member& member = *members_[lane];
    Lane view(member, slots_[lane]);
    const bool wanted = member.outcome() || !member.after_attempt() || client_->observe(view);
    if (wanted && !member.outcome()) member.after_observer();
    if (wanted && !member.outcome()) return note_modes(lane);
    if (const auto outcome = member.outcome(); wanted && outcome) client_->end(view, *outcome);
    refill(lane);
  }

  void refill(std::size_t lane) {
    Lane view(*members_[lane], slots_[lane]);
    while (!exhausted_ && !is_stopped()) {
      exhausted_ = !client_->fill(view);
      if (exhausted_) break;
      if (const auto outcome = members_[lane]->outcome()) {
        client_->end(view, *outcome);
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
    const Member& member = *members_[lane];
    assign(needing_review_, member.control.needs_rates() || member.short_lags.is_repeating());
    assign(lanes_.extended, member.trajectory.is_extended());
    assign(stiff_, member.stiffness.is_stiff());
    assign(lanes_.recording_extrema, member.extrema.is_recording());
  }

  // A vacant lane takes null steps on the spare history.
  void vacate(std::size_t lane) {
    for (LaneMask* mask :
         {&lanes_.busy, &needing_review_, &stiff_, &lanes_.extended, &lanes_.recording_extrema}) {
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
  void compact() {
    while ((lanes_.busy & (lanes_.busy + 1)) != 0) {
      const std::size_t from = std::bit_width(lanes_.busy) - 1, to = std::countr_one(lanes_.busy);
      rows_.copy(from, to);
      std::swap(members_[from], members_[to]);
      std::swap(members_[from]->column, members_[to]->column);
      std::swap(slots_[from], slots_[to]);
      vacate(from);
      lanes_.busy |= bit(to);
      note_modes(to);
    }
  }

  System owner_;
  const CompiledSystem& system_;
  LaneRows rows_;
  std::array<Piece, 2> spare_{};
  ConstantsCache constants_{system_};
  Members members_;
  std::array<std::size_t, lane_count> slots_{};  ///< these move from lane to lane with the members
  SimdRoutines simd_{};
  Lanes lanes_;
  MemberFallback fallback_{lanes_, members_};
  std::unique_ptr<Stepper> stiff_stepper_;
  LaneMask needing_review_ = 0, stiff_ = 0;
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
