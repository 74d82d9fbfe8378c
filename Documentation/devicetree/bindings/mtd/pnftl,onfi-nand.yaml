# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/mtd/pnftl,onfi-nand.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Raw NAND on a memory bus

maintainers:
  - linux-mtd@lists.infradead.org

description: |
  One NAND package whose data lines are a port on a memory bus, which makes the
  RE# and WE# strobes. CLE and ALE are on address lines or in a control register.
  CE#, WP# and R/B# are register bits or GPIOs, or are not under software
  control at all. Offsets count from the start of reg.

allOf:
  - $ref: nand-controller.yaml#
  - oneOf:
      - required: [ 'pnftl,command-offset' ]
      - required: [ 'pnftl,cle-mask' ]
  - oneOf:
      - required: [ 'pnftl,address-offset' ]
      - required: [ 'pnftl,ale-mask' ]

properties:
  compatible:
    const: pnftl,onfi-nand

  reg:
    maxItems: 1

  reg-io-width:
    description: The bytes of the control and the ready register.
    enum: [ 1, 2, 4 ]
    default: 1

  pnftl,cycle-ns:
    description:
      The length of a data cycle, as the memory controller is set up. The chip
      is put in a timing mode that allows it, and transfer times follow from it.
    minimum: 1
    maximum: 10000
    default: 100

  pnftl,data-offset:
    description: The data port.
    $ref: /schemas/types.yaml#/definitions/uint32
    default: 0

  pnftl,command-offset:
    description: The port whose address raises CLE.
    $ref: /schemas/types.yaml#/definitions/uint32

  pnftl,address-offset:
    description: The port whose address raises ALE.
    $ref: /schemas/types.yaml#/definitions/uint32

  pnftl,control-offset:
    description:
      The little-endian control register. Bits that no mask names are written
      back as they were first read.
    $ref: /schemas/types.yaml#/definitions/uint32

  pnftl,cle-mask:
    description: The bits of the control register that are CLE, active high.
    $ref: /schemas/types.yaml#/definitions/uint32

  pnftl,ale-mask:
    description: The bits of the control register that are ALE, active high.
    $ref: /schemas/types.yaml#/definitions/uint32

  pnftl,wp-mask:
    description: The bits of the control register that are WP#, active low.
    $ref: /schemas/types.yaml#/definitions/uint32

  pnftl,ce-masks:
    description: For each CE# line, its bits of the control register, active low.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 4

  pnftl,ready-offset:
    description: The register that shows R/B#, if it is not the control register.
    $ref: /schemas/types.yaml#/definitions/uint32

  pnftl,ready-masks:
    description:
      For each CE# line, the bit that is set while its target is ready. Leave
      this out if several targets share one R/B#; their status is then polled.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 4

  cs-gpios:
    description: For each CE# line, a GPIO that is active when it selects.
    minItems: 1
    maxItems: 4

  rb-gpios:
    description: For each CE# line, a GPIO that is active while its target is ready.
    minItems: 1
    maxItems: 4

  wp-gpios:
    description: A GPIO that is active when it protects.
    maxItems: 1

patternProperties:
  "^nand@[a-f0-9]$":
    type: object
    $ref: raw-nand-chip.yaml#
    unevaluatedProperties: false

    properties:
      reg:
        description: The CE# lines of the package's targets, in order.
        minItems: 1
        maxItems: 4

      nand-ecc-step-size:
        enum: [ 512, 1024 ]

      nand-ecc-strength:
        maximum: 64

      pnftl,no-defect-scan:
        description:
          The spare area holds no factory marks, or cannot be read, so a new
          bad-block table starts empty.
        type: boolean

      # These lines belong to the controller's node.
      rb-gpios: false
      wp-gpios: false

dependencies:
  pnftl,cle-mask: [ 'pnftl,control-offset' ]
  pnftl,ale-mask: [ 'pnftl,control-offset' ]
  pnftl,wp-mask: [ 'pnftl,control-offset' ]
  pnftl,ce-masks: [ 'pnftl,control-offset' ]

required:
  - compatible
  - reg

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    /* CLE on A16 and ALE on A17, two targets, and the rest on GPIOs */
    nand-controller@40000000 {
        compatible = "pnftl,onfi-nand";
        reg = <0x40000000 0x40000>;
        #address-cells = <1>;
        #size-cells = <0>;
        pnftl,command-offset = <0x10000>;
        pnftl,address-offset = <0x20000>;
        pnftl,cycle-ns = <25>;
        cs-gpios = <&gpio 4 GPIO_ACTIVE_LOW>, <&gpio 5 GPIO_ACTIVE_LOW>;
        rb-gpios = <&gpio 6 GPIO_ACTIVE_HIGH>, <&gpio 7 GPIO_ACTIVE_HIGH>;
        wp-gpios = <&gpio 8 GPIO_ACTIVE_LOW>;

        nand@0 {
            reg = <0>, <1>;

            partitions {
                compatible = "fixed-partitions";
                #address-cells = <1>;
                #size-cells = <1>;

                partition@0 {
                    label = "disk";
                    reg = <0x0 0x40000000>;
                };
            };
        };
    };

  - |
    /* Everything in one byte-wide latch */
    nand-controller@c000000 {
        compatible = "pnftl,onfi-nand";
        reg = <0xc000000 0x40>;
        #address-cells = <1>;
        #size-cells = <0>;
        pnftl,data-offset = <0x14>;
        pnftl,control-offset = <0x18>;
        pnftl,ce-masks = <0x11>;
        pnftl,cle-mask = <0x02>;
        pnftl,ale-mask = <0x04>;
        pnftl,wp-mask = <0x08>;
        pnftl,ready-masks = <0x20>;

        nand@0 {
            reg = <0>;
            nand-ecc-strength = <4>;
        };
    };
