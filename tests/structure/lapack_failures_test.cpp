// This program brings its own DGESVD and DSYEV, which say that they have not converged.
#include <dlfcn.h>
#include <gmock/gmock.h>

#include <cstddef>
#include <string>

#include "smoothdae/structure.hpp"

namespace {

std::string failing_routine;

// Calls LAPACK's own, so that all else is as after a success.
template <class... Arguments>
void call(const std::string& name, int& info, Arguments... arguments) {
  reinterpret_cast<void (*)(Arguments...)>(dlsym(RTLD_NEXT, name.c_str()))(arguments...);
  info = name == failing_routine ? 1 : info;
}

}  // namespace

extern "C" {
void dgesvd_(char* left, char* right, int* m, int* n, double* a, int* lda, double* values,
             double* u, int* ldu, double* vt, int* ldvt, double* work, int* work_size, int* info,
             std::size_t first_length, std::size_t second_length) {
  call("dgesvd_", *info, left, right, m, n, a, lda, values, u, ldu, vt, ldvt, work, work_size, info,
       first_length, second_length);
}

void dsyev_(char* job, char* triangle, int* n, double* a, int* lda, double* values, double* work,
            int* work_size, int* info, std::size_t first_length, std::size_t second_length) {
  call("dsyev_", *info, job, triangle, n, a, lda, values, work, work_size, info, first_length,
       second_length);
}
}

namespace smoothdae::structure::test::lapack_failures_test {
namespace {

TEST(LapackFailures, FailThePartition) {
  const auto equations = [](auto /*t*/, auto s, auto w, auto /*p*/, auto f, auto g) {
    f[0] = w[0];
    g[0] = w[0] + s[0];
  };
  const PathModel model{.states = {1}, .algebraic = {0}, .roles = {Role::physical}};
  ASSERT_EQ(partition(model, equations).status, Status::ok);
  for (const char* routine : {"dgesvd_", "dsyev_"}) {
    failing_routine = routine;
    const Partition found = partition(model, equations);
    EXPECT_EQ(found.status, Status::failed) << routine;
    EXPECT_THAT(found.message, testing::HasSubstr("LAPACK")) << routine;
  }
}

}  // namespace
}  // namespace smoothdae::structure::test::lapack_failures_test
