* source: SYNTHETIC: assumed square-law transistors of about 45 nm, written for sercat. No foundry's, and never measured
* licence: MIT
.model plain_n nmos level=1 vto=0.35 kp=140u lambda=0.15 gamma=0.2 phi=0.85 tox=1.6n
+ cgso=0.2n cgdo=0.2n cj=0.8m cjsw=0.1n mj=0.4 pb=0.9
.model plain_p pmos level=1 vto=-0.35 kp=60u lambda=0.15 gamma=0.2 phi=0.85 tox=1.6n
+ cgso=0.2n cgdo=0.2n cj=0.8m cjsw=0.1n mj=0.4 pb=0.9
