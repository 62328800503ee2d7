// Holds the later captures against the advice that was given.
#pragma once

#include "sim/verify/stored_advice.hpp"
#include "sim/verify/verify.hpp"

namespace bcsim::verify {

struct MissingStep {
  std::string step;
  bool is_undone = false;  // otherwise it was never taken
  std::vector<std::string> servers;
};

struct Followed {
  enum class Status : uint8_t { taken, partly, undone, not_taken, already_taken };

  StoredChange change;
  Status status = Status::not_taken;
  std::vector<MissingStep> missing;
};
inline constexpr std::array<std::string_view, 5> status_names = {"taken", "partly", "undone",
                                                                 "not_taken", "already_taken"};

struct Promise {
  std::vector<Followed> changes;
  // The place of the change whose promise is held against the saving.
  std::optional<size_t> held;
  // Nothing if the captures cannot tell.
  std::optional<bool> is_kept;
};

// Throws InputError if the advice is for other servers.
Promise hold_against(const StoredAdvice& advice, const Verification& found,
                     const trials::Cluster& before, const trials::Cluster& after);

}  // namespace bcsim::verify
