// The slots of IPAR and RPAR that belong to the incomplete-LU preconditioner, by their manual's
// names.
#pragma once

namespace smoothdae::support {

struct IluSettings {
  IluSettings(const double* rpar, const int* ipar)
      : ml(ipar[0]),
        mu(ipar[1]),
        lenpfac(ipar[2]),
        lenplufac(ipar[3]),
        ipremeth(ipar[4]),
        lfililut(ipar[5]),
        ireorder(ipar[6]),
        isrnorm(ipar[7]),
        normtype(ipar[8]),
        jacout(ipar[9]),
        jscalcol(ipar[10]),
        unit(jacout == 1 ? ipar[28] : 0),
        tolilut(rpar[0]),
        permtol(ipremeth == 2 ? rpar[1] : 0) {}

  /// The index of IPAR(30), to which DJACILU adds its calls of RES.
  static constexpr int residual_count = 29;

  int ml;  ///< With mu, the half-widths of the band that is searched for non-zeros.
  int mu;
  int lenpfac;    ///< Non-zeros of the matrix per row, on average.
  int lenplufac;  ///< Further ones in the factors.
  int ipremeth;   ///< 1 for ILUT, 2 for ILUTP.
  int lfililut;   ///< Thresholds::fill.
  int ireorder;   ///< Whether to reorder.
  int isrnorm;    ///< Whether to scale the rows.
  int normtype;   ///< The norm by which.
  int jacout;     ///< Whether to write the matrix to `unit` and give up.
  int jscalcol;   ///< Whether to scale the columns.
  int unit;
  double tolilut;  ///< Thresholds::drop.
  double permtol;  ///< Thresholds::pivot.
};

}  // namespace smoothdae::support
