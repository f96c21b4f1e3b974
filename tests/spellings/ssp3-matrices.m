function [A, b, c] = ssp3()
% A comment
q = 1/4;
A = [0 0 0; ...
     1 0 0
     q, q, 0];
b = [1 1 4]/6;
c = 1/2 * [0 2 1]';
end
