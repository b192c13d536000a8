// The ozone chemistry of the Norwegian Meteorological Institute's EMEP MSC-W model: 66 species in
// a box of rural air, over five days and four nights. Time is in seconds and concentrations are in
// molecules per cubic centimetre. D. Simpson, Atmospheric Environment 27A (1993); D. Simpson,
// Y. Andersson-Skold and M. E. Jenkin, EMEP MSC-W Note 2/93; the scenario is from J. G. Verwer and
// D. Simpson, CWI report NM-R9409 (1994).
//
// Some reactions look like slips, such as the photolysis of CH2CCH3 that leaves it intact. The
// reference solution includes them, so they have to stay.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

// clang-format off
enum class Species : std::size_t {
  no,      no2,     so2,     co,      ch4,     c2h6,    nc4h10,  c2h4,    c3h6,    oxyl,
  hcho,    ch3cho,  mek,     o3,      ho2,     hno3,    h2o2,    h2,      ch3o2,   c2h5oh,
  sa,      ch3o2h,  c2h5o2,  ch3coo,  pan,     secc4h,  meko2,   r2ooh,   etro2,   mglyox,
  prro2,   glyox,   oxyo2,   mal,     malo2,   op,      oh,      od,      no3,     n2o5,
  isopre,  nitrat,  isro2,   mvk,     mvko2,   ch3oh,   rco3h,   oxyo2h,  buro2h,  etro2h,
  prro2h,  meko2h,  malo2h,  macr,    isni,    isro2h,  maro2,   mapan,   ch2cch3, isono3,
  isnir,   mvko2h,  ch2chr,  isno3h,  isnirh,  maro2h,
};
// clang-format on
using enum Species;

constexpr std::size_t species_count = 66;

constexpr std::size_t component(Species species) {
  return static_cast<std::size_t>(species);
}

// A product and how much of it a reaction makes, written as in 0.35 * ch3cho.
struct Yield {
  double amount;
  Species species;
};

constexpr Yield operator*(double amount, Species species) {
  return {amount, species};
}

// A reaction whose reactants have been taken, and whose products are still to be added to f.
struct Reaction {
  double rate;
  Vector f;

  void add(Species product) const { f[component(product)] += rate; }
  void add(Yield product) const { f[component(product.species)] += product.amount * rate; }

  void yields(auto... products) const { (add(products), ...); }
};

// Mass action. The lists are parameter packs so that each reaction compiles to code without loops.
struct Air {
  ConstVector y;
  Vector f;

  Reaction react(double coefficient, auto... reactants) const {
    const double rate = (coefficient * ... * y[component(reactants)]);
    ((f[component(reactants)] -= rate), ...);
    return {rate, f};
  }
};

constexpr double temperature = 298;        // T
constexpr double air_density = 2.55e19;    // M
constexpr double oxygen_density = 5.2e18;  // X
constexpr double mixing_height = 1.2e5;    // H

// By its series, since std::exp is not constexpr. That of |x| has no cancellation.
consteval double exponential(double x) {
  const auto size = static_cast<long double>(x < 0 ? -x : x);
  long double sum = 0;
  long double term = 1;
  for (int n = 1; sum + term != sum; ++n) {
    sum += term;
    term *= size / n;
  }
  return static_cast<double>(x < 0 ? 1 / sum : sum);
}

// a exp(b / T)
consteval double arrhenius(double a, double b) {
  return a * exponential(b / temperature);
}

const double op_with_oxygen =
    5.7e-34 * std::pow(temperature / 300, -2.8) * air_density * oxygen_density;
const double op_with_no = 9.6e-32 * std::pow(temperature / 300, -1.6) * air_density;
constexpr double ho2_with_ho2 = arrhenius(2.3e-13, 600) + arrhenius(1.7e-33, 1000) * air_density;
constexpr double peroxy_with_no = arrhenius(4.2e-12, 180);
constexpr double peroxy_with_ho2 = 1e-11;
constexpr double aerosol_uptake = 1e-4;

constexpr double degree = std::numbers::pi / 180;
constexpr double latitude = 50 * degree;
constexpr double declination = 23.5 * degree;
const double sun_swing = std::cos(latitude) * std::cos(declination);
const double sun_mean = std::sin(latitude) * std::sin(declination);

struct Sun {
  bool up = false;
  /// 1 / mu, the secant of the zenith angle.
  double secant = 0;

  [[nodiscard]] double photolysis(double a, double b) const {
    return up ? a * std::exp(-b * secant) : 1e-40;
  }
};

Sun sun_at(double hour) {
  if (hour < 4 || hour >= 20) {
    return {};
  }
  const double mu = std::cos(std::numbers::pi * (1 + hour / 12)) * sun_swing + sun_mean;
  return {.up = true, .secant = 1 / mu};
}

// W. It jumps at midnight, where the test set has no restart.
double water_vapour(double hour) {
  constexpr double freezing = 273.16;
  constexpr double latent_heat = 597.3 - 0.57 * (temperature - freezing);
  constexpr double z = latent_heat * (18 / 1.986) * (1 / temperature - 1 / freezing);
  constexpr double per_percent = 61.078 * exponential(-z) / (1.38e-16 * temperature);
  const double humidity = 66.5 + 23 * std::sin(2.43 - 7.93e-5 * 3600 * hour);
  return per_percent * humidity;
}

// Reactions 1 to 10.
void emit(Air air, double emission) {
  // Each one's share of the organic mass, over its molar mass.
  constexpr double ethane = 0.07689 / 30;
  constexpr double butane = 0.41444 / 58;
  constexpr double ethene = 0.03642 / 28;
  constexpr double propene = 0.03827 / 42;
  constexpr double xylene = 0.24537 / 106;
  constexpr double ethanol = 0.13957 / 46;
  constexpr double organic = ethane + butane + ethene + propene + xylene + ethanol;

  const double source = emission / mixing_height;
  air.react(source).yields(no, so2, 0.05 * sa, 10 * co, 0.5 * isopre);
  air.react(source / organic)
      .yields(ethane * c2h6, butane * nc4h10, ethene * c2h4, propene * c3h6, xylene * oxyl,
              ethanol * c2h5oh);
}

// Reactions 11 to 34.
void photolyse(Air air, Sun sun) {
  const double molecular_channel = sun.photolysis(6.65e-5, 0.60);
  const double peroxide = sun.photolysis(2.27e-5, 0.62);
  air.react(sun.photolysis(1.23e-3, 0.60), o3).yields(op);
  air.react(sun.photolysis(2.00e-4, 1.40), o3).yields(od);
  air.react(sun.photolysis(1.45e-2, 0.40), no2).yields(no, op);
  air.react(sun.photolysis(2.20e-5, 0.75), h2o2).yields(2 * oh);
  air.react(sun.photolysis(3.00e-6, 1.25), hno3).yields(no2, oh);
  air.react(sun.photolysis(5.40e-5, 0.79), hcho).yields(co, 2 * ho2);
  air.react(molecular_channel, hcho).yields(co, h2);
  air.react(2 * molecular_channel, glyox).yields(co, hcho);
  air.react(sun.photolysis(1.35e-5, 0.94), ch3cho).yields(co, ho2, ch3o2);
  air.react(sun.photolysis(2.43e-5, 0.88), mek).yields(c2h5o2, ch3coo);
  air.react(sun.photolysis(2.16e-4, 0.79), mglyox).yields(co, ho2, ch3coo);
  air.react(sun.photolysis(3.53e-2, 0.081), no3).yields(no);
  air.react(sun.photolysis(8.94e-2, 0.059), no3).yields(no2, op);
  air.react(sun.photolysis(3.32e-5, 0.57), n2o5).yields(no2, no3);
  air.react(peroxide, ch3o2h).yields(hcho, ho2, oh);
  air.react(peroxide, r2ooh).yields(ch3cho, ho2, oh);
  air.react(peroxide, rco3h).yields(ch3o2, oh);
  air.react(peroxide, oxyo2h).yields(ho2, mglyox, mal, oh);
  air.react(peroxide, buro2h).yields(0.35 * ch3cho, 0.65 * mek, 0.65 * ho2, 0.35 * c2h5o2, oh);
  air.react(peroxide, etro2h).yields(1.56 * hcho, 0.22 * ch3cho, ho2, oh);
  air.react(peroxide, prro2h).yields(hcho, ch3cho, ho2);
  air.react(peroxide, meko2h).yields(ch3cho, ch3coo, oh);
  air.react(peroxide, malo2h).yields(ho2, mglyox, glyox, oh);
  air.react(peroxide, ch2cch3).yields(mek, ch2cch3);
}

// Reactions 35 to 60.
void react_inorganics(Air air, double water) {
  air.react(op_with_oxygen, op).yields(o3);
  air.react(op_with_no, no, op).yields(no2);
  air.react(arrhenius(2e-11, 100) * air_density, od).yields(op);
  air.react(2.2e-10 * water, od).yields(2 * oh);
  air.react(arrhenius(1.8e-12, -1370), no, o3).yields(no2);
  air.react(arrhenius(1.2e-13, -2450), no2, o3).yields(no3);
  air.react(arrhenius(1.9e-12, -1000), o3, oh).yields(ho2);
  air.react(arrhenius(1.4e-14, -600), o3, ho2).yields(oh);
  air.react(arrhenius(1.8e-11, 110), no, no3).yields(2 * no2);
  air.react(arrhenius(3.7e-12, 240), no, ho2).yields(no2, oh);
  air.react(arrhenius(7.2e-14, -1414), no2, no3).yields(no, no2);
  air.react(1.4e-12, no2, no3).yields(n2o5);
  air.react(1.4e-11, no2, oh).yields(hno3);
  air.react(4.1e-16, h2o2, no3).yields(ho2, hno3);
  air.react(arrhenius(7.1e14, -11080), n2o5).yields(no2, no3);
  air.react(arrhenius(4.8e-11, 250), ho2, oh);
  air.react(arrhenius(2.9e-12, -160), h2o2, oh).yields(ho2);
  air.react(arrhenius(7.7e-12, -2100), h2, oh).yields(ho2);
  air.react(arrhenius(1e-14, 785), hno3, oh).yields(no3);
  air.react(ho2_with_ho2 * (1 + arrhenius(1.4e-21, 2200) * water), ho2, ho2).yields(h2o2);
  air.react(1.35e-12, so2, oh).yields(ho2, sa);
  air.react(4e-17, so2, ch3o2).yields(hcho, ho2, sa);
  air.react(aerosol_uptake, hno3).yields(nitrat);
  air.react(aerosol_uptake, h2o2);
  air.react(aerosol_uptake, ch3o2h);
  air.react(aerosol_uptake, n2o5).yields(2 * nitrat);
}

// Reactions 61 to 88: methane and its products, and most peroxy radicals with NO.
void oxidise_methane(Air air) {
  air.react(arrhenius(3.9e-12, -1885), ch4, oh).yields(ch3o2);
  air.react(peroxy_with_no, no, ch3o2).yields(no2, hcho, ho2);
  air.react(peroxy_with_no, no, secc4h)
      .yields(no2, 0.35 * ch3cho, 0.65 * mek, 0.65 * ho2, 0.35 * c2h5o2);
  air.react(peroxy_with_no, no, meko2).yields(no2, ch3cho, ch3coo);
  air.react(peroxy_with_no, no, etro2).yields(no2, 2 * hcho, ho2);
  air.react(peroxy_with_no, no, prro2).yields(no2, hcho, ch3cho, ho2);
  air.react(peroxy_with_no, no, oxyo2).yields(no2, ho2, mglyox, mal);
  air.react(peroxy_with_no, no, malo2).yields(no2, ho2, mglyox, glyox);
  air.react(peroxy_with_no, no, isro2)
      .yields(0.86 * no2, 0.74 * hcho, 0.78 * ho2, 0.12 * isro2, 0.42 * mvk, 0.32 * macr,
              0.14 * isni);
  air.react(peroxy_with_no, no, mvko2)
      .yields(0.95 * no2, 0.266 * hcho, 0.684 * ch3cho, 0.95 * ho2, 0.684 * ch3coo, 0.266 * mglyox,
              0.05 * isni);
  air.react(peroxy_with_no, no, ch2cch3).yields(no2, mek, ho2);
  air.react(peroxy_with_no, no, isono3)
      .yields(1.1 * no2, 0.15 * hcho, 0.8 * ho2, 0.05 * mvk, 0.1 * macr, 0.85 * isni);
  air.react(peroxy_with_no, no, isnir).yields(1.9 * no2, 0.95 * ch3cho, 0.95 * mek, 0.05 * ho2);
  air.react(arrhenius(5.5e-14, 365), ch3o2, ch3o2).yields(2 * hcho, 2 * ho2);
  air.react(arrhenius(5.5e-14, 365), ch3o2, ch3o2).yields(hcho, ch3oh);
  air.react(arrhenius(3.3e-12, -380), oh, ch3oh).yields(hcho, ho2);
  air.react(3.2e-12, c2h5oh, oh).yields(ch3cho, ho2);
  air.react(arrhenius(3.8e-13, 780), ho2, ch3o2).yields(ch3o2h);
  air.react(9.6e-12, hcho, oh).yields(co, ho2);
  air.react(arrhenius(1e-12, 190), ch3o2h, oh).yields(hcho, oh);
  air.react(arrhenius(1.9e-12, 190), ch3o2h, oh).yields(ch3o2);
  air.react(arrhenius(1.9e-12, 190), r2ooh, oh).yields(c2h5o2);
  air.react(arrhenius(1.9e-12, 190), oh, rco3h).yields(ch3coo);
  air.react(arrhenius(1.9e-12, 190), oh, buro2h).yields(secc4h);
  air.react(arrhenius(1.9e-12, 190), oh, etro2h).yields(etro2);
  air.react(arrhenius(1.9e-12, 190), oh, prro2h).yields(prro2);
  air.react(5.8e-16, hcho, no3).yields(co, ho2, hno3);
  air.react(2.4e-13, co, oh).yields(ho2);
}

// Reactions 89 to 121: ethane, butane and their products, and most peroxy radicals with HO2.
void oxidise_alkanes(Air air) {
  air.react(arrhenius(7.8e-12, -1020), c2h6, oh).yields(c2h5o2);
  air.react(8.9e-12, no, c2h5o2).yields(no2, ch3cho, ho2);
  air.react(arrhenius(6.5e-13, 650), ho2, c2h5o2).yields(r2ooh);
  air.react(arrhenius(5.6e-12, 310), ch3cho, oh).yields(ch3coo);
  air.react(arrhenius(5.8e-12, 190), r2ooh, oh).yields(ch3cho, oh);
  air.react(arrhenius(5.8e-12, 190), oh, buro2h).yields(mek, oh);
  air.react(arrhenius(5.8e-12, 190), oh, etro2h).yields(ch3cho, oh);
  air.react(arrhenius(5.8e-12, 190), oh, prro2h).yields(mek, oh);
  air.react(1e-11, no2, ch3coo).yields(pan);
  air.react(1e-11, no2, maro2).yields(mapan);
  air.react(arrhenius(1.34e16, -13330), pan).yields(no2, ch3coo);
  air.react(arrhenius(1.34e16, -13330), mapan).yields(no2, maro2);
  air.react(2e-11, no, ch3coo).yields(no2, ch3o2);
  air.react(2e-11, no, maro2).yields(no2, ch2cch3);
  air.react(1.1e-11, ch3o2, ch3coo).yields(hcho, 0.5 * ho2, 0.5 * ch3o2);
  air.react(arrhenius(1.64e-11, -559), nc4h10, oh).yields(secc4h);
  air.react(peroxy_with_ho2, ho2, secc4h).yields(buro2h);
  air.react(peroxy_with_ho2, ho2, meko2).yields(meko2h);
  air.react(peroxy_with_ho2, ho2, etro2).yields(etro2h);
  air.react(peroxy_with_ho2, ho2, prro2).yields(prro2h);
  air.react(peroxy_with_ho2, ho2, oxyo2).yields(oxyo2h);
  air.react(peroxy_with_ho2, ho2, malo2).yields(malo2h);
  air.react(peroxy_with_ho2, ho2, isro2).yields(isro2h);
  air.react(peroxy_with_ho2, ho2, mvko2).yields(mvko2h);
  air.react(peroxy_with_ho2, ho2, maro2).yields(maro2h);
  air.react(peroxy_with_ho2, ho2, ch2cch3).yields(ch2chr);
  air.react(peroxy_with_ho2, ho2, isono3).yields(isno3h);
  air.react(peroxy_with_ho2, ho2, isnir).yields(isnirh);
  air.react(1.15e-12, mek, oh).yields(meko2);
  air.react(4.8e-12, oh, meko2h).yields(meko2);
  air.react(arrhenius(1.3e-13, 1040), ho2, ch3coo).yields(rco3h);
  air.react(arrhenius(3e-13, 1040), ho2, ch3coo).yields(o3);
  air.react(arrhenius(2.8e-12, 530), ch3coo, ch3coo).yields(2 * ch3o2);
}

// Reactions 122 to 145: ethene, propene, isoprene, xylene and their products.
void oxidise_unsaturated(Air air) {
  air.react(arrhenius(1.66e-12, 474), c2h4, oh).yields(etro2);
  air.react(arrhenius(1.2e-14, -2630), c2h4, o3).yields(0.44 * co, hcho, 0.12 * ho2, 0.13 * h2);
  air.react(arrhenius(6.5e-15, -1880), c3h6, o3)
      .yields(0.4 * co, 0.07 * ch4, 0.5 * hcho, 0.5 * ch3cho, 0.28 * ho2, 0.07 * h2, 0.31 * ch3o2,
              0.15 * oh);
  air.react(2.86e-11, c3h6, oh).yields(prro2);
  air.react(3.2e-11, oh, ch2chr).yields(ch2cch3);
  air.react(2e-11, oh, isno3h).yields(isono3);
  air.react(2.2e-11, oh, mvko2h).yields(mvko2);
  air.react(3.7e-11, oh, isnirh).yields(isnir);
  air.react(3.7e-11, oh, maro2h).yields(maro2);
  air.react(arrhenius(1.23e-14, -2013), o3, isopre)
      .yields(0.05 * co, 0.07 * c3h6, 0.8 * hcho, 0.06 * ho2, 0.3 * op, 0.55 * oh, 0.26 * mvk,
              0.67 * macr);
  air.react(arrhenius(2.54e-11, 410), oh, isopre).yields(isro2);
  air.react(arrhenius(4.13e-12, 452), oh, mvk).yields(mvko2);
  air.react(2e-11, oh, isro2h).yields(isro2, oh);
  air.react(8e-18, o3, isro2h).yields(0.7 * hcho);
  air.react(arrhenius(1.86e-11, 175), oh, macr).yields(0.5 * maro2);
  air.react(arrhenius(4.32e-15, -2016), o3, mvk)
      .yields(0.05 * co, 0.8 * hcho, 0.04 * ch3cho, 0.06 * ho2, 0.82 * mglyox, 0.2 * op, 0.08 * oh);
  air.react(3.35e-11, oh, isni).yields(isnir);
  air.react(7.8e-13, no3, isopre).yields(isono3);
  air.react(2e-11, mal, oh).yields(malo2);
  air.react(1.1e-11, glyox, oh).yields(2 * co, ho2);
  air.react(1.7e-11, mglyox, oh).yields(co, ch3coo);
  air.react(2.4e-11, oh, malo2h).yields(malo2);
  air.react(1.37e-11, oxyl, oh).yields(oxyo2);
  air.react(1.7e-11, oh, oxyo2h).yields(oxyo2);
}

// Reactions 146 to 170.
void deposit(Air air, Sun sun) {
  const double deposition = sun.up ? 1 / mixing_height : 0.25 / mixing_height;
  air.react(0.5 * deposition, so2);
  air.react(0.5 * deposition, h2o2);
  air.react(0.2 * deposition, no2);
  air.react(0.5 * deposition, o3);
  air.react(0.2 * deposition, pan);
  air.react(0.2 * deposition, mapan);
  air.react(0.1 * deposition, sa);
  air.react(0.1 * deposition, nitrat);
  air.react(0.5 * deposition, r2ooh);
  air.react(0.5 * deposition, rco3h);
  air.react(0.5 * deposition, oxyo2h);
  air.react(0.5 * deposition, buro2h);
  air.react(0.5 * deposition, etro2h);
  air.react(0.5 * deposition, prro2h);
  air.react(0.5 * deposition, meko2h);
  air.react(0.5 * deposition, malo2h);
  air.react(0.5 * deposition, isro2h);
  air.react(0.5 * deposition, mvko2h);
  air.react(0.5 * deposition, ch2chr);
  air.react(0.5 * deposition, isno3h);
  air.react(0.5 * deposition, isnirh);
  air.react(0.5 * deposition, maro2h);
  air.react(0.3 * deposition, hcho);
  air.react(0.3 * deposition, ch3cho);
  air.react(0.3 * deposition, mek);
}

void slope(double t, ConstVector y, double emission, Vector f) {
  const double hour = t / 3600 - 24 * std::floor(t / 86400);
  const Sun sun = sun_at(hour);
  const Air air{y, f};
  std::ranges::fill(f, 0.0);
  emit(air, emission);
  photolyse(air, sun);
  react_inorganics(air, water_vapour(hour));
  oxidise_methane(air);
  oxidise_alkanes(air);
  oxidise_unsaturated(air);
  deposit(air, sun);
}

Tolerances tolerances(double tol) {
  return {.rtol = {tol}, .atol = {1}};
}

// The run ends at sunset, when the two kinds of atomic oxygen collapse. Their reference values
// cannot be trusted.
std::vector<std::size_t> all_but_atomic_oxygen() {
  std::vector<std::size_t> counted = components(0, species_count);
  std::erase(counted, component(op));
  std::erase(counted, component(od));
  return counted;
}

}  // namespace

Equations emep() {
  return {.name = "emep",
          .title = "EMEP ozone chemistry",
          .slope = slope,
          .parameter = {"E", 2.5e11},
          .tolerances = tolerances,
          .counted = all_but_atomic_oxygen()};
}

}  // namespace smoothdae::testset
