function [A, b] = midpoint()
A = zeros(2, 2, 2);
A(2,2,1) = 1/2;
b = [0 0; 0 1];
