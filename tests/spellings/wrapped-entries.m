function [A, b] = wrapped()
g = 1 - 1/sqrt(2);
A = zeros(4,4,4);
A(2,2,1) = g; A(3,2,1) = 1;
A(4,2,1) = 1/2;
A(4,2,3) = 1/2 - g;
A(4,4,3) = g;
b = [];
end
