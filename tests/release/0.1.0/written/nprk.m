function [A, b, name, source] = imex_nprk2_42_b()
% Verified by mrnprk 0.1.0: order 2 (to 77 digits), coupling fully-decoupled.
% Y_i = y + h sum A(i,j,k) F(Y_j, Y_k), and ynext = y + h sum b(j,k) F(Y_j, Y_k).
name = 'IMEX-NPRK2[42]b';
source = 'Buvoli and Southworth, A New Class of Runge-Kutta Methods for Nonlinearly Partitioned Systems (2024)';

A = zeros(4, 4, 4);
A(2, 2, 1) = 0.2928932188134525;
A(3, 2, 1) = 0.7200628735028402;
A(4, 2, 1) = 0.2982598079662187;
A(4, 4, 3) = 0.2928932188134525;

b = zeros(4, 4);
b(2, 1) = 0.30561619214210484;
b(4, 3) = 0.6943838078578951;
end
