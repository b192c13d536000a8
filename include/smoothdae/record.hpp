// The decisions of one run, for repeating it at nearby parameters.
#pragma once

#include <cstdint>
#include <memory>

#include "smoothdae/detail/export.h"

namespace smoothdae {

namespace detail {
struct RecordAccess;
struct RecordContents;
}  // namespace detail

/// The steps, orders, iteration counts and matrix renewals of a run. With these fixed, the
/// result is as smooth in the parameters as the model. The iterations of GMRES and of an
/// initialization are not among them.
/// See Options::record and Options::replay.
///
/// A record never changes. Copies are cheap, and may be used on many threads at once.
class SMOOTHDAE_EXPORT Record {
 public:
  /// An empty record.
  Record() = default;

  [[nodiscard]] std::int64_t steps() const;

 private:
  friend struct detail::RecordAccess;
  std::shared_ptr<const detail::RecordContents> contents_;
};

}  // namespace smoothdae
