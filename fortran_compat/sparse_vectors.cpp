#include "sparse_vectors.hpp"

#include <algorithm>
#include <array>

#include "input_checks.hpp"
#include "sparse_run_time.h"

// Their addresses are null unless the link has them.
#pragma weak xspini_
#pragma weak dspsd_
#pragma weak dspxsq_

namespace smoothdae::daspk31 {
namespace {

// The do-nothing versions would make every matrix zero.
bool starts_and_remembers() {
  xspini_();
  int handle = 0;
  set_sparse_vector(handle, 0, 1);
  std::array<int, 1> index{};
  std::array<double, 1> value{};
  return SparseRow(index, value, 1).read(handle) >= 0 && value[0] == 1;
}

}  // namespace

std::optional<legacy::Message> start_sparse_run_time() {
  const auto complain = [](const std::string& lack) {
    return legacy::Message{legacy::no_sparse_run_time,
                           "INFO(5) = 2 and INFO(20) = 5 need a sparse run-time, but " + lack};
  };
  if (xspini_ == nullptr || dspsd_ == nullptr || dspxsq_ == nullptr) {
    return complain(
        "XSPINI, DSPSD or DSPXSQ is not linked. If they are in a static library, link with "
        "-Wl,-u,xspini_,-u,dspsd_,-u,dspxsq_");
  }
  static const bool works = starts_and_remembers();
  if (!works) {
    return complain(
        "DSPXSQ does not return what DSPSD was given. Take the do-nothing versions off the link "
        "line, or put them last.");
  }
  return std::nullopt;
}

void set_sparse_vector(int& handle, std::size_t index, double value) {
  int from_one = static_cast<int>(index + 1);
  int length = 1;
  dspsd_(&handle, &from_one, &value, &length);
}

int SparseRow::read(int handle) {
  int capacity = static_cast<int>(indices_.size());
  int length = 0;
  int info = 0;
  dspxsq_(indices_.data(), values_.data(), &capacity, &handle, &length, &info);
  count_ = info < 0 ? 0 : std::min(static_cast<std::size_t>(length), indices_.size());
  return info;
}

int SparseRow::read(int handle, std::size_t row, const legacy::Voice& voice) {
  const int info = read(handle);
  if (info < 0) {
    voice.print({40,
                 "DSPXSQ failed on row I1 of a Jacobian, which may have I2 non-zeros.",
                 {static_cast<int>(row + 1), static_cast<int>(indices_.size())}});
  }
  return info;
}

}  // namespace smoothdae::daspk31
