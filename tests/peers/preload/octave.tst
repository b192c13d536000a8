## What Octave's own blocks leave out. octave.sh puts each solver's name in the place of the first's.

%!shared decay
%! decay = @(y, yp, t) yp + y;

%!function residual = fails_halfway (y, yp, t)
%!  if (t > 0.5)
%!    error ("the model gave up");
%!  endif
%!  residual = yp + y;
%!endfunction

## The error crosses the solver as a C++ exception, which must leave it fit for the next problem.
%!test
%! fail ("dassl (@fails_halfway, 1, -1, [0, 1])", "evaluation of user-supplied function failed");
%! assert (dassl (decay, 1, -1, [0, 1]), [1; exp(-1)], 1e-6);

%!test
%! jacobian = @(y, yp, t, cj) 1 + cj;
%! assert (dassl ({decay, jacobian}, 1, -1, [0, 1]), [1; exp(-1)], 1e-6);

## The last argument is a time that must not be passed. Octave 7's daspk hands the solver 0 in its
## place, and its dasrt loses the first row of the result, with their own solvers too.
%!testif ; ! strcmp ("dassl", "daspk")
%! y = dassl (@(y, yp, t) yp + y + 0 / (t <= 1), 1, -1, [0; 1], 1);
%! assert (y(end), exp (-1), 1e-6);

%!testif ; strcmp ("dassl", "dasrt")
%! [y, yp, t] = dasrt (@(y, yp, t) yp + y, @(y, t) y - 0.5, 1, -1, [0, 0.5, 1]);
%! assert (t(:), [0; 0.5; log(2)], 1e-6);
%! assert ([y(end), yp(end)], [0.5, -0.5], 1e-5);

## The option is Octave's addition to two of the solvers. It can lower the limit of 500 or raise it.
%!function status = status_with_limit (limit, t_end)
%!  dassl_options ("step limit", limit);
%!  [results{1:4 + strcmp("dassl", "dasrt")}] = ...
%!    dassl (@(y, yp, t) yp - [-y(2); y(1)], [1; 0], [0; 1], [0, t_end]);
%!  dassl_options ("step limit", -1);
%!  status = results{end - 1};
%!endfunction

%!testif ; ! strcmp ("dassl", "daspk")
%! assert (status_with_limit (-1, 1), 3);
%! assert (status_with_limit (5, 1), -1);
%! assert (status_with_limit (-1, 100), -1);
%! assert (status_with_limit (10000, 100), 3);
