// Joins each problem's equations to its numbers, which the build embeds from ../data.
#include <algorithm>
#include <cctype>
#include <nlohmann/json.hpp>

#include "problems/embedded_data.hpp"
#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

TestProblem with_numbers(const Equations& equations) {
  const auto data = nlohmann::json::parse(embedded_data(equations.name));
  TestProblem problem{equations};
  data.at("times").get_to(problem.times);
  data.at("y0").get_to(problem.y0);
  data.at("yp0").get_to(problem.yp0);
  data.at("reference").get_to(problem.reference);
  for (const auto& entry : data.at("checks")) {
    Check& check = problem.checks.emplace_back();
    entry.at("t").get_to(check.t);
    entry.at("y").get_to(check.y);
    check.yp = entry.value("yp", check.yp);
    entry.at(equations.slope != nullptr ? "f" : "residual").get_to(check.value);
  }
  return problem;
}

}  // namespace

std::span<const TestProblem> all_problems() {
  static const std::vector<TestProblem> problems = {
      with_numbers(andrews()),  with_numbers(beam()),   with_numbers(caraxis()),
      with_numbers(chemakzo()), with_numbers(crank()),  with_numbers(e5()),
      with_numbers(emep()),     with_numbers(fekete()), with_numbers(hires()),
      with_numbers(medakzo()),  with_numbers(nand()),   with_numbers(orego()),
      with_numbers(plei()),     with_numbers(pollu()),  with_numbers(pump()),
      with_numbers(ringmod()),  with_numbers(rober()),  with_numbers(tba()),
      with_numbers(transamp()), with_numbers(vdpol()),  with_numbers(water()),
      with_numbers(wheel()),
  };
  return problems;
}

bool is_called(std::string_view name, std::string_view word) {
  const auto lower_case = [](unsigned char letter) { return std::tolower(letter); };
  return std::ranges::equal(word, name, {}, lower_case);
}

const TestProblem* find_problem(std::string_view name) {
  for (const TestProblem& problem : all_problems()) {
    if (is_called(problem.name, name)) {
      return &problem;
    }
  }
  return nullptr;
}

}  // namespace smoothdae::testset
