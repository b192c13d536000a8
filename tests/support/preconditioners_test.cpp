// The stock preconditioners, called as the Krylov method calls them, on linear problems.
#include "support/preconditioners.h"

#include <gmock/gmock.h>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "support/daspk2/preconditioners.h"

namespace preconditioners_test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;
using testing::Pointwise;
using Vector = std::vector<double>;
using Matrix = std::vector<Vector>;

constexpr int guard = 12345;  // It follows each work array.
const double zero = 0;

size_t at(int index) {
  return static_cast<size_t>(index);
}

double dot(const Vector& row, const double* x) {
  double sum = 0;
  for (size_t j = 0; j < row.size(); ++j) {
    sum += row[j] * x[j];
  }
  return sum;
}

// G = A (y + y' / cj) / 2, whose iteration matrix is A. At y = 0 the differences are exact.
struct Problem {
  explicit Problem(Matrix matrix) : a(std::move(matrix)) {
    for (size_t i = 0; i < a.size(); ++i) {
      rewt[i] = 1 << (i % 3);
    }
    current = this;
  }

  static void res(const double* /*t*/, double* y, double* yp, const double* cj, double* delta,
                  int* ires, double* /*rpar*/, int* /*ipar*/) {
    for (size_t i = 0; i < current->a.size(); ++i) {
      delta[i] = (dot(current->a[i], y) + dot(current->a[i], yp) / *cj) / 2;
    }
    *ires = ++current->calls == current->refused_call ? -1 : 0;
  }

  int& slot(int number) { return ipar[at(number - 1)]; }

  // Returns IER and IRES.
  std::pair<int, int> prepare(decltype(&dbanja_) jac, int lenwp, int leniwp) {
    wp.assign(at(lenwp + 1), guard);
    iwp.assign(at(leniwp + 1), guard);
    int ier = 0;
    int ires = 0;
    testing::internal::CaptureStdout();
    jac(res, &ires, &n, &zero, y.data(), yp.data(), rewt.data(), g.data(), wk.data(), &cj, &cj,
        wp.data(), iwp.data(), &ier, rpar.data(), ipar.data());
    message = testing::internal::GetCapturedStdout();
    EXPECT_TRUE(wp.back() == guard && iwp.back() == guard);
    EXPECT_TRUE(y == g && yp == g) << "They must be put back.";
    return {ier, ires};
  }

  std::pair<int, int> banded(int ml, int mu) {
    ipar = {ml, mu};
    psol = dbanps_;
    return prepare(dbanja_, (2 * ml + mu + 1) * n + 2 * (n / (ml + mu + 1) + 1), n);
  }

  std::vector<int> setup(int lwp, int liwp) {
    std::vector<int> out = {-1, -1, -1};  // IERR, LWP_MIN, LIWP_MIN
    dspsetup_(&n, &lwp, &liwp, rpar.data(), ipar.data(), out.data(), &out[1], &out[2]);
    return out;
  }

  std::pair<int, int> ilu() {
    const std::vector<int> lengths = setup(1000000, 1000000);
    EXPECT_EQ(lengths[0], 0);
    return prepare(djacilu_, lengths[1], lengths[2]);
  }

  // The largest error of P^-1 (p x) as an estimate of x. It is round-off if P = p.
  double misfit(const Matrix& p) {
    Vector x;
    Vector wght;
    Vector b;
    for (size_t i = 0; i < a.size(); ++i) {
      x.push_back(std::cos(i * i));
      wght.push_back(rewt[i] / std::sqrt(n));
    }
    for (const Vector& row : p) {
      b.push_back(dot(row, x.data()));
    }
    int ier = 0;
    psol(&n, &zero, y.data(), yp.data(), g.data(), wk.data(), &cj, wght.data(), wp.data(),
         iwp.data(), b.data(), &zero, &ier, rpar.data(), ipar.data());
    double worst = 0;
    for (size_t i = 0; i < a.size(); ++i) {
      worst = std::isnan(b[i]) ? HUGE_VAL : std::max(worst, std::abs(b[i] - x[i]));
    }
    return worst;
  }

  static inline Problem* current = nullptr;
  Matrix a;
  int n = static_cast<int>(a.size());
  double cj = 4;
  Vector g = Vector(a.size()), y = g, yp = g, rewt = g, wk = g, wp;
  std::vector<int> iwp;
  // A complete factorisation, by ILUT.
  Vector rpar = {0, 0};
  std::vector<int> ipar = {n, n, n + 1, 2, 1, n, 0, 0, 0, 0, 0, 0, 0, 0, 0,
                           0, 0, 0,     0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
  decltype(&dbanps_) psol = dpsolilu_;
  int calls = 0;
  int refused_call = 0;
  std::string message;
};

Matrix band_matrix(int n, int ml, int mu) {
  Matrix a(at(n), Vector(at(n)));
  for (int i = 0; i < n; ++i) {
    for (int j = std::max(0, i - ml); j < std::min(n, i + mu + 1); ++j) {
      a[at(i)][at(j)] = std::sin(1 + 3 * i * i + 7 * j * j + i * j) + (i == j ? 1.5 : 0);
    }
  }
  return a;
}

constexpr double exact = 1e-11;

TEST(Banded, InvertsABandMatrixForOneResidualPerDiagonal) {
  Problem p(band_matrix(17, 3, 1));
  EXPECT_THAT(p.banded(3, 1), Pair(0, 0));
  EXPECT_EQ(p.calls, 5);
  EXPECT_LT(p.misfit(p.a), exact);
}

TEST(Banded, LumpsWhatLiesOutsideTheBand) {
  Problem p({{4, 1, 2}, {1, 4, 0}, {0, 3, 5}});
  p.rewt = {1, 1, 1};
  EXPECT_THAT(p.banded(0, 0), Pair(0, 0));
  EXPECT_LT(p.misfit({{7, 0, 0}, {0, 5, 0}, {0, 0, 8}}), exact);
}

TEST(Banded, ReportsAZeroPivotAndARefusal) {
  Problem p({{1, 2}, {2, 4}});
  EXPECT_THAT(p.banded(1, 1), Pair(2, 0));
  p.refused_call = 3;
  EXPECT_THAT(p.banded(1, 1), Pair(0, -1));
  EXPECT_EQ(p.calls, 3);
}

TEST(Dspsetup, GivesTheLengthsAndRefusesShorterOnes) {
  Problem p(band_matrix(10, 1, 1));
  p.ipar = {1, 1, 5, 7, 2, 5, 1, 1, 2, 0, 1};
  EXPECT_THAT(p.setup(190, 361), ElementsAre(0, 190, 361));
  EXPECT_THAT(p.setup(189, 361), ElementsAre(30, 190, -1));
  EXPECT_THAT(p.setup(190, 360), ElementsAre(31, 190, 361));
  p.slot(3) = 1 << 30;
  EXPECT_EQ(p.setup(190, 361)[0], 30);
}

TEST(Dspsetup, NamesTheFirstIllegalSetting) {
  Problem p(band_matrix(3, 1, 1));
  p.rpar = {0, -1};
  EXPECT_EQ(p.setup(999, 999)[0], 0);
  p.slot(5) = 2;
  EXPECT_EQ(p.setup(999, 999)[0], 22);
  p.rpar[0] = -1;
  EXPECT_EQ(p.setup(999, 999)[0], 21);
  p.slot(10) = 1;
  EXPECT_EQ(p.setup(999, 999)[0], 12);
  const std::vector<int> illegal = {0, 0, 1, 1, 3, -1, 2, 2, 3, 2, -1};
  for (int number = 11; number >= 1; --number) {
    p.slot(number) = illegal[at(number - 1)];
    EXPECT_EQ(p.setup(999, 999)[0], number);
  }
}

TEST(Ilu, IsExactWithoutDroppingUnderEveryOption) {
  for (int options = 0; options < 48; ++options) {
    Problem p(band_matrix(15, 4, 2));
    p.slot(1) = 4;
    p.slot(2) = 2;
    p.slot(5) = 1 + options % 2;
    p.slot(7) = options / 2 % 2;
    p.slot(8) = options / 4 % 2;
    p.slot(11) = options / 8 % 2;
    p.slot(9) = options / 16;
    p.slot(30) = 100;
    p.rpar[1] = 1;
    ASSERT_THAT(p.ilu(), Pair(0, 0));
    EXPECT_LT(p.misfit(p.a), exact) << options;
    EXPECT_EQ(p.slot(30), 107);
  }
}

TEST(Ilu, DropsSmallMultipliersAndWhatIsSmallForItsRow) {
  // The first row's mean is 4, so 1 goes and 3 stays. Of the multipliers, 2/8 goes and 4/8 stays.
  Problem p({{8, 1, 3}, {2, 5, 0}, {4, 0, 6}});
  p.rpar[0] = 0.25;
  ASSERT_THAT(p.ilu(), Pair(0, 0));
  EXPECT_LT(p.misfit({{8, 0, 3}, {0, 5, 0}, {4, 0, 6}}), exact);
}

TEST(Ilu, KeepsTheLargestInEachFactor) {
  // U's first row keeps 2. The last row is eliminated with 1/4 and 1/2, and keeps 1/2: its pivot is
  // 6 - 2/4, and nothing in L makes up for that.
  Problem p({{4, 1, 2}, {0, 4, 0}, {1, 2, 6}});
  p.slot(6) = 1;
  ASSERT_THAT(p.ilu(), Pair(0, 0));
  EXPECT_LT(p.misfit({{4, 0, 2}, {0, 4, 0}, {0, 2, 5.5}}), exact);
}

TEST(Ilu, RefusesANegativeFill) {
  Problem p({{4, 1}, {1, 4}});
  const std::vector<int> lengths = p.setup(1000, 1000);
  p.slot(6) = -1;
  EXPECT_NE(p.prepare(djacilu_, lengths[1], lengths[2]), std::pair(0, 0));
}

TEST(Ilu, ScalesRowsByTheChosenNorm) {
  // The multiplier is the second row's 3 over its norm: 3/4, 3/7 or 3/5.
  for (const auto& [norm, multiplier] : {std::pair(0, 0.75), {1, 3.0 / 7}, {2, 0.6}}) {
    for (const double margin : {-0.01, 0.01}) {
      Problem p({{9, 0}, {3, 4}});
      p.slot(8) = 1;
      p.slot(9) = norm;
      p.rpar[0] = multiplier + margin;
      ASSERT_THAT(p.ilu(), Pair(0, 0));
      EXPECT_LT(p.misfit({{9, 0}, {margin < 0 ? 3.0 : 0.0, 4}}), exact);
    }
  }
}

TEST(Ilu, ReplacesAZeroPivotUnlessItMayExchangeColumns) {
  Problem p({{0, 2}, {1, 1}});
  p.rpar = {0.125, 0.01};
  ASSERT_THAT(p.ilu(), Pair(0, 0));
  EXPECT_LT(p.misfit({{2 * 0.1251, 2}, {1, 1}}), exact);
  p.slot(5) = 2;
  ASSERT_THAT(p.ilu(), Pair(0, 0));
  EXPECT_LT(p.misfit(p.a), exact);
}

TEST(Ilu, ReorderingUnscramblesChainsSoThatTheyNeedNoFill) {
  const size_t n = 23;
  Matrix a(n, Vector(n));
  for (size_t link = 0; link < n; ++link) {
    const size_t i = (7 * link + 5) % n;
    a[i][i] = 3;
    if (link != 9 && link != n - 1) {
      a[i][(i + 7) % n] = -1;
      a[(i + 7) % n][i] = -1.5;
    }
  }
  Problem p(a);
  p.slot(6) = 1;
  ASSERT_THAT(p.ilu(), Pair(0, 0));
  EXPECT_GT(p.misfit(a), 0.01);
  p.slot(7) = 1;
  ASSERT_THAT(p.ilu(), Pair(0, 0));
  EXPECT_LT(p.misfit(a), exact);
}

TEST(Ilu, GivesUpWhenTheMatrixOrItsFactorsDoNotFit) {
  Matrix arrow = band_matrix(20, 0, 0);  // Its factors are full, with 20 entries in each row.
  for (size_t i = 1; i < arrow.size(); ++i) {
    arrow[0][i] = arrow[i][0] = 0.1;
  }
  Problem p(arrow);
  p.slot(3) = 2;
  EXPECT_THAT(p.ilu(), Pair(1, -2));
  EXPECT_THAT(p.message, testing::ContainsRegex("LENPFAC.*\n.*I1 = +3"));
  p.slot(3) = 3;
  EXPECT_THAT(p.ilu(), Pair(-2, -2));
  EXPECT_THAT(p.message, HasSubstr("LENPLUFAC"));
  p.slot(4) = 14;
  EXPECT_THAT(p.ilu(), Pair(0, 0));
  EXPECT_LT(p.misfit(arrow), exact);
}

TEST(Ilu, ReportsWhatAnotherStepMayCure) {
  Problem p({{1, 2}, {0, 0}});
  EXPECT_THAT(p.ilu(), Pair(-5, 0));
  EXPECT_THAT(p.message, HasSubstr("zero"));
  p.slot(8) = 1;
  EXPECT_THAT(p.ilu(), Pair(2, 0));
  EXPECT_EQ(p.message, "");
  p.a[1][1] = HUGE_VAL;
  EXPECT_THAT(p.ilu(), Pair(-1, 0));
  p.refused_call = p.calls + 2;
  EXPECT_THAT(p.ilu(), Pair(0, -1));
  EXPECT_EQ(p.message, "");
}

// One differential and one algebraic unknown. At (jx, jy), P has rows (cj + jx, -1) and (-2, jy).
void rblock(const double* /*t*/, const int* jx, const int* jy, double* u, double* r) {
  r[0] = -*jx * u[0] + u[1];
  r[1] = 2 * u[0] - *jy * u[1];
}

// Checks that point (i, j) is given the block of (xs[i], ys[j]).
void expect_blocks(decltype(&drbdja_) jac, decltype(&drbdps_) psol, const std::vector<int>& iwork,
                   const std::vector<int>& xs, const std::vector<int>& ys) {
  const double cj = 5;
  Vector x;
  Vector b;
  for (const int jy : ys) {
    for (const int jx : xs) {
      const double v = std::cos(x.size());
      x.insert(x.end(), {v, 1});
      b.insert(b.end(), {(cj + jx) * v - 1, -2 * v + jy});
    }
  }
  const Vector r0(x.size());
  const Vector rewt(x.size(), 100);
  Vector u = r0;
  Vector r1(2);
  Vector bd(at(iwork[26] + 1), guard);
  std::vector<int> ipbd(at(iwork[27] + 1), guard);
  int ier = -1;
  jac(&zero, u.data(), r0.data(), rblock, r1.data(), rewt.data(), &cj, bd.data(), ipbd.data(),
      &ier);
  EXPECT_EQ(ier, 0);
  EXPECT_TRUE(u == r0 && bd.back() == guard && ipbd.back() == guard);
  psol(b.data(), bd.data(), ipbd.data());
  EXPECT_THAT(b, Pointwise(DoubleNear(exact), x));
}

const int ns = 2;
const int nsd = 1;

std::vector<int> group(int mx, int my, int nxg, int nyg) {
  const int lid = 0;
  std::vector<int> iwork(40);
  dgset2_(&mx, &my, &ns, &nsd, &nxg, &nyg, &lid, iwork.data());
  return iwork;
}

TEST(ReactionBlocks, HaveOneBlockForEachPoint) {
  const int mx = 3;
  const int my = 2;
  const int lid = 40;
  std::vector<int> iwork(53);
  dmset2_(&mx, &my, &ns, &nsd, &lid, iwork.data());
  EXPECT_THAT(std::pair(iwork[26], iwork[27]), Pair(24, 12));
  EXPECT_THAT(std::vector(iwork.begin() + 39, iwork.end()),
              ElementsAre(0, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 0));
  expect_blocks(drbdja_, drbdps_, iwork, {1, 2, 3}, {1, 2});
}

TEST(ReactionBlocks, ShareTheBlockOfTheMiddleOfAGroup) {
  const std::vector<int> iwork = group(8, 7, 3, 2);
  EXPECT_THAT(std::pair(iwork[26], iwork[27]), Pair(24, 12));
  expect_blocks(drbgja_, drbgps_, iwork, {1, 1, 3, 3, 6, 6, 6, 6}, {2, 2, 2, 5, 5, 5, 5});
}

TEST(ReactionBlocks, MayBeGroupedOnAWideMeshAndInTooManyGroups) {
  std::vector<int> xs(121, 91);
  std::fill_n(xs.begin(), 60, 30);
  expect_blocks(drbgja_, drbgps_, group(121, 2, 2, 5), xs, {1, 2});
}

TEST(ReactionBlocks, ReportTheFirstSingularBlock) {
  group(2, 1, 2, 1);
  const double cj = 1;  // The first block has rows (2, -1) and (-2, 1).
  const Vector r0(4);
  const Vector rewt(4, 1);
  Vector u(4);
  Vector r1(2);
  Vector bd(8);
  std::vector<int> ipbd(4);
  int ier = 0;
  drbgja_(&zero, u.data(), r0.data(), rblock, r1.data(), rewt.data(), &cj, bd.data(), ipbd.data(),
          &ier);
  EXPECT_EQ(ier, 2);
}

}  // namespace
}  // namespace preconditioners_test
