// Fits whose slopes need care: offsets, sizes that the guess does not tell, and models that round.

#include <calor/fit/calibrate.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

using Curve = std::function<std::vector<double>(const std::vector<double>&)>;

std::vector<double> with_noise(std::vector<double> clean, double noise, unsigned seed) {
  Random random{seed};
  for (double& each : clean) each += noise * random.normal();
  return clean;
}

/// Of an amplitude, the time of a rising zero and a level; 200 readings over five periods.
Curve sine_from(double start, double period) {
  return [=](const std::vector<double>& p) {
    std::vector<double> values(200);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double time = start + period * static_cast<double>(i) / 40;
      values[i] = p[0] * std::sin(2 * std::numbers::pi * (time - p[1]) / period) + p[2];
    }
    return values;
  };
}

/// Of a rise, a time constant and a level.
std::vector<double> decay(const std::vector<double>& p) {
  std::vector<double> values(120);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = p[0] * std::exp(-static_cast<double>(i) / p[1]) + p[2];
  return values;
}

Curve rounded_to(double grain, const Curve& curve) {
  return [=](const std::vector<double>& p) {
    std::vector<double> values = curve(p);
    for (double& each : values) each = grain * std::round(each / grain);
    return values;
  };
}

/// Each value is within a share of its standard error, and each error within a share of itself.
void check_same_fit(const Calibration& fit, const Calibration& plain, double value_share,
                    double error_share, const std::vector<double>& shifts = {0, 0, 0}) {
  for (std::size_t j = 0; j < plain.values.size(); ++j) {
    CAPTURE(j);
    const double error = plain.standard_errors[j];
    CHECK(fit.values[j] - shifts[j] == within(plain.values[j], value_share * error));
    CHECK(fit.standard_errors[j] == relative(error, error_share));
  }
}

}  // namespace

TEST_CASE("calibrate: a phase has the same error at any date") {
  for (const double period : {1.0, 10.0, 170.0, 600.0, 86400.0}) {
    for (unsigned seed = 0; seed < seeds(4); ++seed) {
      CAPTURE(period);
      CAPTURE(seed);
      const auto data = with_noise(sine_from(0, period)({5, 0.2 * period, 20}), 0.3, seed);
      const auto fit_from = [&](double start, const Curve& sine) {
        return calibrate({{"amplitude", 1}, {"phase", start + 0.1 * period}, {"level", 10}}, sine,
                         data);
      };
      const Calibration plain = fit_from(0, sine_from(0, period));
      // Over whole periods the three slopes are orthogonal, and a cosine's mean square is 1/2.
      const double slope = plain.values[0] * 2 * std::numbers::pi / period;
      CHECK(plain.standard_errors[1] ==
            relative(plain.rms_residual * std::sqrt(2.0 / 197) / slope, 1e-5));
      for (const double start : {1e4, 1e6, 1.7e9, -1.7e9}) {
        CAPTURE(start);
        const Calibration fit = fit_from(start, sine_from(start, period));
        check_same_fit(fit, plain, 2e-3, 1e-3, {0, start, 0});
        CHECK(fit.warnings == plain.warnings);
        check_same_fit(fit_from(start, rounded_to(0.01, sine_from(start, period))), plain, 0.2,
                       0.02, {0, start, 0});
      }
    }
  }
}

TEST_CASE("calibrate: a narrow pulse at a late date, with and without bounds and noise") {
  const auto pulse_from = [](double start) {
    return [=](const std::vector<double>& p) {
      std::vector<double> values(100);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = p[0] * std::exp(-std::pow((start + static_cast<double>(i) - p[1]) / p[2], 2));
      return values;
    };
  };
  const double late = 1.7e9;
  const std::vector<double> clean = pulse_from(0)({3, 50.3, 6});
  const std::vector<double> data = with_noise(clean, 0.05, 1);
  const Calibration plain = calibrate({{"a", 1}, {"at", 46}, {"w", 9}}, pulse_from(0), data);
  for (const Unknown& at : {Unknown{"at", late + 46}, Unknown{"at", late + 46, late, late + 60},
                            Unknown{"at", late + 46, late + 46, late + 51}}) {
    const auto pulse = [&](const std::vector<double>& p) {
      CHECK((p[1] >= at.low && p[1] <= at.high));
      return pulse_from(late)(p);
    };
    const std::vector<Unknown> unknowns{{"a", 1}, at, {"w", 9}};
    check_same_fit(calibrate(unknowns, pulse, data), plain, 2e-3, 1e-3, {0, late, 0});
    CHECK(calibrate(unknowns, pulse, clean).values[1] - late == within(50.3, 1e-5));
  }
}

TEST_CASE("calibrate: a guess of 0 finds an unknown of any size") {
  const std::vector<double> data = with_noise(decay({30, 25, 4}), 0.1, 2);
  const Calibration plain = calibrate({{"rise", 10}, {"time", 10}, {"level", 1}}, decay, data);
  for (const double size : {1e-15, 1e-9, 1e-4, 1e5, 1e9}) {
    for (const double grain : {0.0, 0.01}) {
      CAPTURE(size);
      CAPTURE(grain);
      const Curve curve = [=](const std::vector<double>& p) {
        return decay({p[0] / size, 1 / (0.05 + 0.01 * p[1] / size), p[2]});
      };
      const Calibration fit = calibrate({{"rise", 0}, {"rate", 0}, {"level", 0}},
                                        grain > 0 ? rounded_to(grain, curve) : curve, data);
      const double error = plain.standard_errors[0];
      CHECK(fit.values[0] / size == within(plain.values[0], (grain > 0 ? 0.2 : 1e-3) * error));
      CHECK(fit.standard_errors[0] / size == relative(error, grain > 0 ? 0.02 : 1e-3));
    }
  }
}

TEST_CASE("calibrate: shifting or scaling the temperatures changes nothing else") {
  for (const double noise : {0.0, 0.1}) {
    const std::vector<double> data = with_noise(decay({30, 25, 0}), noise, 3);
    const Calibration plain = calibrate({{"rise", 10}, {"time", 10}, {"level", 0}}, decay, data);
    for (const double factor : {1e-12, 1.0, 1e9}) {
      for (const double shift : {0.0, 273.15, -1e6, 1e8}) {
        CAPTURE(noise);
        CAPTURE(factor);
        CAPTURE(shift);
        std::vector<double> moved = data;
        for (double& each : moved) each = factor * (each + shift);
        Calibration fit = calibrate(
            {{"rise", 10 * factor}, {"time", 10}, {"level", shift * factor}}, decay, moved);
        for (const std::size_t j : {0U, 2U}) {
          fit.values[j] /= factor;
          fit.standard_errors[j] /= factor;
        }
        if (noise > 0) check_same_fit(fit, plain, 2e-3, 1e-3, {0, 0, shift});
        if (noise > 0) continue;
        CHECK(fit.values[1] == within(25, 1e-8 + 1e-13 * std::abs(shift)));
        CHECK(fit.values[2] == within(shift, 1e-8 + 1e-13 * std::abs(shift)));
      }
    }
  }
}

TEST_CASE("calibrate: data that do not vary, at 0 too") {
  const Curve curve = [](const std::vector<double>& p) { return decay({p[0], 25, p[1]}); };
  for (const double level : {0.0, 293.15}) {
    for (const double off : {0.0, 5.0}) {
      const Calibration fit = calibrate({{"rise", off}, {"level", level + off}}, curve,
                                        std::vector<double>(120, level));
      CHECK(fit.values[0] == within(0, 1e-9));
      CHECK(fit.values[1] == within(level, 1e-9));
      CHECK(fit.warnings.empty());
    }
  }
}

TEST_CASE("calibrate: a model that rounds gives the fit of one that does not") {
  const Curve in_float = [](const std::vector<double>& p) {
    std::vector<double> values = decay(p);
    for (double& each : values) each = static_cast<double>(static_cast<float>(each + 273) - 273);
    return values;
  };
  // A solve that stops at a tolerance is smooth but for jumps, which move all its values together.
  const Curve to_tolerance = [](const std::vector<double>& p) {
    const double error = 1e-4 * std::sin(1e3 * std::floor(500 * std::log(std::abs(p[1]))));
    return decay({p[0], p[1] * (1 + error), p[2]});
  };
  const Curve by_bisection = [](const std::vector<double>& p) {
    return decay({p[0], std::round(p[1] * 512) / 512, p[2]});
  };
  const std::vector<Curve> curves{rounded_to(0.01, decay), rounded_to(1e-3, decay), in_float,
                                  to_tolerance, by_bisection};
  for (unsigned seed = 0; seed < seeds(40); ++seed) {
    Random random{seed};
    const double rise = random.log_between(3, 80);
    const std::vector<double> data = with_noise(decay({rise, 25, 20}), 0.1, seed);
    const std::vector<Unknown> unknowns{{"rise", rise * random.log_between(0.3, 3)},
                                        {"time", random.log_between(8, 80), 0.1},
                                        {"level", seed % 2 == 0 ? 0.0 : 15.0}};
    const Calibration smooth = calibrate(unknowns, decay, data);
    for (std::size_t kind = 0; kind < curves.size(); ++kind) {
      CAPTURE(seed);
      CAPTURE(kind);
      check_same_fit(calibrate(unknowns, curves[kind], data), smooth, 0.3, 0.05);
    }
  }
}

TEST_CASE("calibrate: a model that rounds, beside a bound and with an unknown too many") {
  for (unsigned seed = 0; seed < seeds(8); ++seed) {
    CAPTURE(seed);
    const std::vector<double> data = with_noise(decay({30, 25, 20}), 0.1, seed);
    for (const double most : {24.0, 25.3}) {
      const std::vector<Unknown> unknowns{{"rise", 10}, {"time", 10, 1, most}, {"level", 10}};
      check_same_fit(calibrate(unknowns, rounded_to(0.01, decay), data),
                     calibrate(unknowns, decay, data), 0.3, 0.05);
    }
    const Curve product = [](const std::vector<double>& p) {
      return decay({p[0], p[1] * p[2], 20});
    };
    const std::vector<Unknown> unknowns{{"rise", 10}, {"r", 2}, {"c", 7}};
    const Calibration fit = calibrate(unknowns, rounded_to(0.01, product), data);
    CHECK(fit.standard_errors[0] ==
          relative(calibrate(unknowns, product, data).standard_errors[0], 0.05));
    CHECK(fit.standard_errors[1] == infinite);
    CHECK(fit.standard_errors[2] == infinite);
  }
}

TEST_CASE("calibrate: a line at a late date has the values and errors of linear regression") {
  for (const double start : {0.0, 1e6, 1e8, 1.7e9, -1.7e9}) {
    for (const std::size_t count : {20U, 100U, sized(3600U, 600U)}) {
      const Curve line = [=](const std::vector<double>& p) {
        std::vector<double> values(count);
        for (std::size_t i = 0; i < count; ++i)
          values[i] = p[0] + p[1] * (start + static_cast<double>(i));
        return values;
      };
      const std::vector<double> data = with_noise(line({20 - 0.01 * start, 0.01}), 0.01, 1);
      const auto n = static_cast<double>(count);
      const double moment = n * (n * n - 1) / 12;  // of the times, about their mean
      double slope = 0;
      for (std::size_t i = 0; i < count; ++i)
        slope += (static_cast<double>(i) - (n - 1) / 2) * data[i] / moment;
      for (const std::vector<double>& guess :
           {std::vector{20.0, 0.0}, {0.0, 0.0}, {1.0, 1.0}, {20 - 0.02 * start, 0.02}}) {
        INFO(start, " ", count, " ", guess[0], " ", guess[1]);
        const Calibration fit = calibrate({{"a", guess[0]}, {"b", guess[1]}}, line, data);
        const double error = fit.rms_residual * std::sqrt(n / (n - 2) / moment);
        CHECK(fit.rms_residual < 0.015);
        CHECK(fit.values[1] == within(slope, 0.02 * error));
        CHECK(fit.standard_errors[1] == relative(error, 0.01));
        CHECK(fit.standard_errors[0] ==
              relative(error * std::hypot(start + (n - 1) / 2, std::sqrt(moment / n)), 0.01));
      }
    }
  }
}

TEST_CASE("calibrate: the onset of a step is found at any date, past its kinks") {
  const auto onset_from = [](double start) {
    return [=](const std::vector<double>& p) {
      std::vector<double> values(200);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double age = std::max(start + 3 * static_cast<double>(i) - p[0], 0.0);
        values[i] = p[3] - p[1] * std::expm1(-age / p[2]);
      }
      return values;
    };
  };
  // About one start in a hundred ends in another true minimum, so the seeds are fixed.
  for (unsigned seed = 0; seed < sized(20U, 6U); ++seed) {
    const std::vector<double> data = with_noise(onset_from(0)({100, 40, 80, 0.3}), 0.2, seed);
    const Calibration near = calibrate({{"onset", 100}, {"rise", 40}, {"time", 80}, {"level", 0.3}},
                                       onset_from(0), data);
    Random random{seed};
    const double rise = seed % 2 == 0 ? 4 : random.log_between(4, 400);
    const double time = seed % 2 == 0 ? 800 : random.log_between(8, 800);
    for (const double start : {0.0, 1e6, 1.7e9}) {
      INFO(seed, " ", start);
      const Calibration fit =
          calibrate({{"onset", start}, {"rise", rise}, {"time", time, 1e-3}, {"level", 0}},
                    onset_from(start), data);
      check_same_fit(fit, near, 0.02, 0.01, {start, 0, 0, 0});
    }
  }
}
